<?php
// Submits tomorrow's physical notification to the typed service, and prints it from a query with
// its start in Irish time. Argument: URL.
require __DIR__ . '/connect.php';

date_default_timezone_set('Europe/Dublin');

// A reply's times have no zone, and PHP would take them for local ones.
function utc(string $time): DateTime
{
    return new DateTime($time, new DateTimeZone('UTC'));
}

$client = connect("$argv[1]/market?wsdl");
$sender = ['participant_name' => 'PT_900001', 'user_name' => 'TRADER1', 'mode' => 'NORMAL'];
$day = $client->market_status_query($sender)->market_status->open_date[1];

$header = $sender + ['application_type' => 'BM', 'trading_date' => $day->trading_date];
$interval = [
    'start_time' => utc($day->start_time)->format(DATE_ATOM),
    'start_mw' => '0',
    'end_time' => utc($day->end_time)->format(DATE_ATOM),
    'end_mw' => '350.125',
];
$pn = ['resource_name' => 'GU_900001', 'version_no' => '1.0', 'pn_interval' => [$interval]];
echo $client->market_submit($header + ['sem_pn_submit' => [$pn]])->market_submit->validation, "\n";

$found = $client->market_query($header + ['sem_pn_query' => [['version_no' => '1.0']]]);
foreach ($found->market_submit->sem_pn_submit as $pn) {
    $first = $pn->pn_interval[0];
    $local = date('H:i', utc($first->start_time)->getTimestamp());
    echo "$pn->resource_name $first->end_mw $local\n";
}
