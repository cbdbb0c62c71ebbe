package trips;

import java.math.*;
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

  public static void main(String[] args) throws Exception {
    Endpoint.publish("http://127.0.0.1:" + args[0] + "/plain", new JaxWsServer());
    Endpoint.create(SOAPBinding.SOAP12HTTP_MTOM_BINDING, new JaxWsServer(), new MTOMFeature()).publish("http://127.0.0.1:" + args[0] + "/mtom");
    System.out.println("ready");
  }
}
