package trips;

import java.math.*;
import java.net.*;
import java.nio.file.*;
import java.util.*;
import javax.activation.DataHandler;
import org.apache.axis.transport.http.SimpleAxisServer;
import trips.AxisValues.*;

// Axis reads this class's bytecode for the parameters' names, and cannot read a lambda.
public class AxisServer {
  // OPERATIONS

  static String service(String name, String style, String use, String encoding) {
    String beans = "";
    for (Class<?> bean : AxisValues.class.getClasses()) {
      beans += "<beanMapping qname='t:" + bean.getSimpleName() + "' languageSpecificType='java:" + bean.getName() + "' encodingStyle='" + encoding + "'/>";
    }
    return "<service name='" + name + "' provider='java:RPC' style='" + style + "' use='" + use + "'>"
        + "<parameter name='className' value='trips.AxisServer'/><parameter name='allowedMethods' value='*'/>"
        + "<parameter name='wsdlTargetNamespace' value='urn:trips'/>"
        + "<parameter name='extraClasses' value='trips.AxisValues$Dog,trips.AxisValues$Puppy'/>" + beans + "</service>";
  }

  public static void main(String[] args) throws Exception {
    Files.writeString(Path.of("server-config.wsdd"),
        "<deployment xmlns='http://xml.apache.org/axis/wsdd/' xmlns:java='http://xml.apache.org/axis/wsdd/providers/java' xmlns:t='urn:trips'>"
        + "<globalConfiguration><parameter name='sendMultiRefs' value='true'/><parameter name='attachments.Directory' value='.'/></globalConfiguration>"
        + "<transport name='SimpleHTTP'><requestFlow><handler type='java:org.apache.axis.handlers.http.URLMapper'/></requestFlow></transport>"
        + service("encoded", "rpc", "encoded", "http://schemas.xmlsoap.org/soap/encoding/") + service("literal", "wrapped", "literal", "")
        + "</deployment>");
    SimpleAxisServer server = new SimpleAxisServer();
    server.setServerSocket(new ServerSocket(Integer.parseInt(args[0]), 50, InetAddress.getLoopbackAddress()));
    server.start();
  }
}
