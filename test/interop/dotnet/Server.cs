using System;
using System.Collections;
using System.Collections.Generic;
using System.Data;
using System.IO;
using System.Net;
using System.ServiceModel;
using System.ServiceModel.Description;
using System.Web;
using System.Web.Hosting;
using System.Web.Services;
using System.Web.Services.Protocols;
using System.Xml;

[WebService(Namespace = "urn:trips")]
public class Literal : WebService {
  // OPERATIONS Literal
}

[WebService(Namespace = "urn:trips"), SoapRpcService]
public class Encoded : WebService {
  // OPERATIONS Encoded
}

[ServiceContract(Namespace = "urn:trips")]
public class Wcf {
  // OPERATIONS Wcf
}

/// Serves ASP.NET by itself, since Debian's mono-xsp4 does not start.
public class Server : MarshalByRefObject {
  public static void Main(string[] args) {
    if (args[0] == "asmx") {
      ((Server)ApplicationHost.CreateApplicationHost(typeof(Server), "/", Directory.GetCurrentDirectory())).Serve(args[1]);
      return;
    }
    var host = new ServiceHost(typeof(Wcf), new Uri($"http://127.0.0.1:{args[1]}/Wcf"));
    host.AddServiceEndpoint(typeof(Wcf), new BasicHttpBinding(), "");
    host.Description.Behaviors.Add(new ServiceMetadataBehavior { HttpGetEnabled = true });
    host.Description.Behaviors.Find<ServiceDebugBehavior>().IncludeExceptionDetailInFaults = true;
    host.Open();
    System.Threading.Thread.Sleep(-1);
  }

  public void Serve(string port) {
    var listener = new HttpListener { Prefixes = { $"http://127.0.0.1:{port}/" } };
    listener.Start();
    while (true) HttpRuntime.ProcessRequest(new Exchange(listener.GetContext()));
  }
}

class Exchange : SimpleWorkerRequest {
  readonly HttpListenerContext context;
  readonly MemoryStream received = new MemoryStream(), sent = new MemoryStream();

  public Exchange(HttpListenerContext context) : base(context.Request.Url.AbsolutePath.TrimStart('/'), context.Request.Url.Query.TrimStart('?'), null) {
    this.context = context;
    context.Request.InputStream.CopyTo(received);
  }

  public override string GetHttpVerbName() => context.Request.HttpMethod;
  public override int GetLocalPort() => context.Request.Url.Port;
  public override string GetKnownRequestHeader(int index) => context.Request.Headers[GetKnownRequestHeaderName(index)];
  public override string[][] GetUnknownRequestHeaders() => new[] { new[] { "SOAPAction", context.Request.Headers["SOAPAction"] ?? "" } };
  public override byte[] GetPreloadedEntityBody() => received.ToArray();
  public override bool IsEntireEntityBodyIsPreloaded() => true;
  public override void SendStatus(int status, string description) => context.Response.StatusCode = status;
  public override void SendKnownResponseHeader(int index, string value) => SendUnknownResponseHeader(GetKnownResponseHeaderName(index), value);
  public override void SendUnknownResponseHeader(string name, string value) { if (name == "Content-Type") context.Response.ContentType = value; }
  public override void SendResponseFromMemory(byte[] data, int length) => sent.Write(data, 0, length);
  public override void EndOfRequest() => context.Response.Close(sent.ToArray(), true);
}
