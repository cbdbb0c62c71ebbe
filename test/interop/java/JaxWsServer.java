package trips;

import com.sun.net.httpserver.HttpServer;
import java.math.*;
import java.net.InetSocketAddress;
import java.util.*;
import javax.jws.*;
import javax.xml.bind.annotation.XmlSeeAlso;
import javax.xml.datatype.*;
import javax.xml.ws.Endpoint;
import javax.xml.ws.soap.*;
import trips.JaxWsValues.*;

@WebService(targetNamespace = "urn:trips")
@XmlSeeAlso(Elements.class)
public class JaxWsServer {
  // OPERATIONS

  @WebService(targetNamespace = "urn:trips")
  @javax.jws.soap.SOAPBinding(style = javax.jws.soap.SOAPBinding.Style.RPC)
  @XmlSeeAlso(Elements.class)
  public static class Rpc {
    // RPC OPERATIONS
  }

  public static void main(String[] args) throws Exception {
    // Requests wait until all is published.
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])), 50);
    Endpoint.create(new JaxWsServer()).publish(server.createContext("/plain"));
    Endpoint.create(SOAPBinding.SOAP12HTTP_MTOM_BINDING, new JaxWsServer(), new MTOMFeature()).publish(server.createContext("/mtom"));
    Endpoint.create(new Rpc()).publish(server.createContext("/rpc"));
    server.start();
  }
}
