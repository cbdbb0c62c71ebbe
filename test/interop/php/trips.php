<?php
// PHP's SoapServer without a WSDL. Each arm of value() is one round trip.
function value(string $name) {
  $pet = (object) ['name' => 'Rex'];
  $link = (object) ['name' => 'a'];
  $link->next = (object) ['next' => $link];
  return match ($name) {
    'Map' => ['a key' => 1, 7 => 'seven', 'inner' => ['k' => null]],
    'MapsInList' => [['status' => 'pending'], ['status' => 'paid']],
    'Struct' => (object) ['name' => 'Rex', 'tags' => ['a'], 'none' => [], 'owner' => null],
    'MixedList' => ['7', 7, 7.5, true, null, ''],
    'Jagged' => [[1, 2], [3], []],
    'WholeFloat' => 7.0,
    'Shared' => [$pet, clone $pet, $pet],
    'Cycle' => $link,
  };
}

class Trips {
  function __call(string $operation, array $arguments) {
    $known = value(substr($operation, 3));
    if (str_starts_with($operation, 'get')) return new SoapParam($known, 'value');
    [$wanted, $got] = [serialize($known), serialize($arguments[0])];
    return new SoapParam($wanted === $got ? 'OK' : "expected $wanted but got $got", 'verdict');
  }
}

$server = new SoapServer(null, ['uri' => 'urn:Trips']);
$server->setObject(new Trips());
$server->handle();
