<?php
// CERT and CA name PEM files, for a server with --tls.
function connect(string $wsdl): SoapClient
{
    $tls = getenv('CERT') ? ['local_cert' => getenv('CERT'), 'cafile' => getenv('CA')] : [];
    return new SoapClient($wsdl, [
        'stream_context' => stream_context_create(['ssl' => $tls]),
        'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
        'cache_wsdl' => WSDL_CACHE_NONE,
    ]);
}
