<?php
// Serves fixtures/wsdl/shop.wsdl at /shop and depot.wsdl at /depot. PHP reads and writes every message by the WSDL.

class Shop
{
    private $account = 0;

    public function Session($session)
    {
        $this->account = $session->Account;
    }

    public function GetCustomer($input)
    {
        if ($input->Id == 404) {
            throw new SoapFault('Client', 'No such customer', null, (object) ['Id' => $input->Id], 'NotFound');
        }
        return ['Customer' => ['id' => $input->Id, 'Name' => "Of account {$this->account}", 'Tag' => ['one']]];
    }

    public function SaveCustomer($customer)
    {
        $customer->Name .= '!';
        return $customer;
    }

    public function Ping()
    {
    }
}

class Card
{
    public $Holder;
    public $Expires;
}

class Depot
{
    public function restock($items, $factor)
    {
        if ($factor < 0) {
            throw new SoapFault('Server', 'Short', null, (object) ['sku' => $items[0]->sku], 'Shortage');
        }
        foreach ($items as $item) {
            $item->count *= $factor;
        }
        // The same objects twice, which PHP sends as references.
        return array_merge($items, $items);
    }

    public function flip($grid)
    {
        return array_map(null, ...$grid);
    }

    public function add($a, $b)
    {
        return $a + $b;
    }
}

$name = parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH) === '/depot' ? 'depot' : 'shop';
$options = ['cache_wsdl' => WSDL_CACHE_NONE, 'classmap' => ['Card' => 'Card']];
$server = new SoapServer(__DIR__ . "/../../../fixtures/wsdl/$name.wsdl", $options);
$server->setClass(ucfirst($name));
$server->handle();
