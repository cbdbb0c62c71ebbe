<?php
// PHP's C client: php client.php WSDL ENDPOINT OPERATION RECORDS WARM_UP CALLS. Prints the figures per call as JSON.
[, $wsdl, $endpoint, $operation, $records, $warmUp, $calls] = $argv;
$client = new SoapClient($wsdl, ['location' => $endpoint, 'cache_wsdl' => WSDL_CACHE_NONE, 'features' => SOAP_SINGLE_ELEMENT_ARRAYS]);
$list = fn() => $client->$operation(['Count' => (int) $records])->Customer;
$cpu = function () {
    $used = getrusage();
    return ($used['ru_utime.tv_sec'] + $used['ru_stime.tv_sec']) * 1e3 + ($used['ru_utime.tv_usec'] + $used['ru_stime.tv_usec']) / 1e3;
};

// Its fields are checked outside the time, since a loop in PHP would cost as much as the client.
foreach ($list() as $id => $record) {
    if ($record->Id !== $id || $record->EmailAddress !== "c$id@example.com" || $record->Active !== true) exit(1);
}
unset($record);
for ($i = 0; $i < $warmUp; $i++) $list();
[$start, $startCpu] = [hrtime(true), $cpu()];
for ($i = 0; $i < $calls; $i++) {
    if (count($list()) != $records) exit(1);
}
echo json_encode([
    'time' => (hrtime(true) - $start) / 1e6 / $calls,
    'cpu' => ($cpu() - $startCpu) / $calls,
    'memory' => getrusage()['ru_maxrss'] / 1024,
]);
