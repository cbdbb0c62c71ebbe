<?php
// The example shop on PHP's SoapServer, in either SOAP version.
//   /literal  document/literal, described by shop.wsdl
//   /encoded  rpc/encoded, with no WSDL

const NS = 'urn:example:shop';

class LiteralShop
{
    private $token;

    public function ClientHeader($header)
    {
        $this->token = $header->ClientToken;
    }

    public function GetCustomerDetail($request)
    {
        if ($this->token !== 'secret') {
            throw new SoapFault('Client.Token', 'The token is not valid');
        }
        if (str_starts_with($request->EmailAddress, 'nobody')) {
            $detail = (object) ['NotFound' => new SoapVar('', XSD_STRING, null, null, 'NotFound', NS)];
            throw new SoapFault('Client', 'No such record', null, $detail);
        }
        return ['Customer' => [
            'id' => '9007199254740993',
            'EmailAddress' => $request->EmailAddress,
            'Created' => '2020-01-02T03:04:05+01:00',
            'Tags' => ['Tag' => ['wholesale']],
        ]];
    }
}

class EncodedShop
{
    /** Shows what PHP made of each parameter. */
    public function describe(...$values)
    {
        return json_encode($values);
    }

    /** One object twice, which PHP writes as a reference. */
    public function addresses($city)
    {
        $address = (object) ['city' => $city, 'floors' => [1, 2], 'note' => null];
        return (object) ['billing' => $address, 'shipping' => $address];
    }

    public function noisy()
    {
        return 'ok';
    }
}

$isLiteral = str_starts_with($_SERVER['REQUEST_URI'], '/literal');
$options = ['uri' => NS, 'cache_wsdl' => WSDL_CACHE_NONE];
$server = new SoapServer($isLiteral ? __DIR__ . '/shop.wsdl' : null, $options);
$server->setObject($isLiteral ? new LiteralShop() : new EncodedShop());

if (isset($_GET['warn'])) {
    // What a script with display_errors on does to its own reply.
    ob_start();
    $server->handle();
    $reply = ob_get_clean();
    header_remove('Content-Length');
    ini_set('display_errors', '1');
    echo $undefined;
    echo $reply;
} else {
    $server->handle();
}
