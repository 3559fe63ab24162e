<?php
// Sends a file, signed if there is a key, and prints the response. Arguments: URL REQUEST_TYPE FILE.
require __DIR__ . '/connect.php';

[, $url, $requestType, $file] = $argv;
$request = ['requestType' => $requestType, 'requestData' => file_get_contents($file)];
if (getenv('CERT')) {
    openssl_sign($request['requestData'], $signature, file_get_contents(getenv('CERT')), 'sha256');
    $request['requestSignature'] = base64_encode($signature);
}

$response = connect("$url/axis2/services/MiWebService?wsdl")->submitAttachment($request);
echo $response->responseData;
exit($response->success ? 0 : 1);
