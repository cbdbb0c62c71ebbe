import com.sun.net.httpserver.*;
import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.security.*;
import java.security.cert.*;
import java.security.cert.Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import java.util.stream.Collectors;
import javax.security.auth.callback.*;
import javax.xml.crypto.dsig.Reference;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.ws.security.*;
import org.apache.ws.security.components.crypto.Merlin;
import org.apache.ws.security.message.*;
import org.w3c.dom.Document;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.ws.security.WSSecurityEngineResult.*;

/** Apache WSS4J behind two routes, /check and /secure. See ../wss4j.ts. Arguments: the port, and the folder of keys. */
public class Wss4j {
  static final String KEY_PASSWORD = "unused";
  static final Merlin crypto = new Merlin();
  static final Map<Integer, String> ACTIONS = Map.of(1, "UsernameToken", 2, "Signature", 4, "Encryption", 32, "Timestamp",
      4096, "BinarySecurityToken", 8192, "UsernameToken");

  public static void main(String[] args) throws Exception {
    loadKeys(Path.of(args[1]));
    WSSConfig.init();
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])), 0);
    server.createContext("/", exchange -> {
      byte[] answer;
      int status = 200;
      try {
        DocumentBuilderFactory factory = DocumentBuilderFactory.newDefaultInstance();
        factory.setNamespaceAware(true);
        Document document = factory.newDocumentBuilder().parse(new ByteArrayInputStream(exchange.getRequestBody().readAllBytes()));
        Map<String, String> query = fields(exchange.getRequestURI().getRawQuery());
        answer = (exchange.getRequestURI().getPath().equals("/check") ? check(document, query) : secure(document, query)).getBytes(UTF_8);
      } catch (Throwable error) {
        status = 400;
        answer = (error + " <- " + error.getCause()).getBytes(UTF_8);
      }
      exchange.sendResponseHeaders(status, answer.length);
      exchange.getResponseBody().write(answer);
      exchange.close();
    });
    server.start();
  }

  static void loadKeys(Path folder) throws Exception {
    KeyStore keys = KeyStore.getInstance("JKS");
    KeyStore trusted = KeyStore.getInstance("JKS");
    keys.load(null, null);
    trusted.load(null, null);
    Certificate authority = certificate(folder, "ca");
    trusted.setCertificateEntry("ca", authority);
    for (String name : List.of("client", "server", "elliptic")) {
      Certificate own = certificate(folder, name);
      byte[] der = Base64.getMimeDecoder().decode(Files.readString(folder.resolve(name + ".key")).replaceAll("-----.*?-----", ""));
      PrivateKey key = KeyFactory.getInstance(own.getPublicKey().getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(der));
      Certificate[] chain = name.equals("elliptic") ? new Certificate[] {own} : new Certificate[] {own, authority};
      keys.setKeyEntry(name, key, KEY_PASSWORD.toCharArray(), chain);
    }
    crypto.setKeyStore(keys);
    crypto.setTrustStore(trusted);
  }

  static Certificate certificate(Path folder, String name) throws Exception {
    return CertificateFactory.getInstance("X.509").generateCertificate(Files.newInputStream(folder.resolve(name + ".crt")));
  }

  static WSSConfig config(Map<String, String> options) {
    WSSConfig config = WSSConfig.getNewInstance();
    config.setWsiBSPCompliant(!"false".equals(options.get("bsp")));
    config.setAllowUsernameTokenNoPassword(true);
    return config;
  }

  /** One line for each result, a blank line, and the decrypted envelope. */
  static String check(Document document, Map<String, String> options) throws Exception {
    WSSecurityEngine engine = new WSSecurityEngine();
    engine.setWssConfig(config(options));
    CallbackHandler passwords = callbacks -> {
      WSPasswordCallback asked = (WSPasswordCallback) callbacks[0];
      asked.setPassword(asked.getUsage() == WSPasswordCallback.DECRYPT ? KEY_PASSWORD : options.get("password"));
    };
    List<WSSecurityEngineResult> results = engine.processSecurityHeader(document, null, passwords, crypto, crypto);
    if (results == null) throw new IllegalStateException("There is no Security header.");
    // The engine lists the last first.
    Collections.reverse(results);
    StringBuilder lines = new StringBuilder();
    for (WSSecurityEngineResult result : results) {
      @SuppressWarnings("unchecked")
      List<WSDataRef> parts = Objects.requireNonNullElse((List<WSDataRef>) result.get(TAG_DATA_REF_URIS), List.of());
      X509Certificate certificate = (X509Certificate) result.get(TAG_X509_CERTIFICATE);
      byte[] value = (byte[]) result.get(TAG_SIGNATURE_VALUE);
      lines.append(String.join("\t",
          ACTIONS.get(result.get(TAG_ACTION)),
          parts.stream().map(part -> part.getName().getLocalPart()).collect(Collectors.joining(" ")),
          parts.isEmpty() ? "" : parts.get(0).getAlgorithm(),
          parts.isEmpty() ? "" : Objects.toString(parts.get(0).getDigestAlgorithm(), ""),
          Objects.toString(result.get(TAG_ENCRYPTED_KEY_TRANSPORT_METHOD), ""),
          certificate == null ? "" : crypto.getX509Identifier(certificate),
          result.get(TAG_PRINCIPAL) instanceof WSUsernameTokenPrincipal user ? user.getName() : "",
          value == null ? "" : Base64.getEncoder().encodeToString(value))).append('\n');
    }
    return lines + "\n" + write(document);
  }

  static String secure(Document document, Map<String, String> steps) throws Exception {
    WSSecHeader header = new WSSecHeader();
    header.insertSecurityHeader(document);
    for (String text : steps.values()) {
      Map<String, String> step = fields(text);
      switch (step.get("do")) {
        case "timestamp" -> new WSSecTimestamp().build(document, header);
        case "confirm" -> new WSSecSignatureConfirmation().build(
            document, step.containsKey("value") ? Base64.getDecoder().decode(step.get("value")) : null, header);
        case "sign" -> sign(document, header, step);
        case "encrypt" -> encrypt(document, header, step);
        default -> throw new IllegalArgumentException(text);
      }
    }
    return write(document);
  }

  static void sign(Document document, WSSecHeader header, Map<String, String> step) throws Exception {
    WSSecSignature signature = new WSSecSignature(config(step));
    signature.setUserInfo(step.getOrDefault("key", "server"), KEY_PASSWORD);
    signature.setSignatureAlgorithm(step.getOrDefault("algorithm", "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"));
    signature.setDigestAlgo(step.getOrDefault("digest", "http://www.w3.org/2001/04/xmlenc#sha256"));
    signature.setKeyIdentifierType(keyIdentifier(step.getOrDefault("keyReference", "binarySecurityToken")));
    signature.setUseSingleCertificate(!"pkiPath".equals(step.get("keyReference")));
    signature.prepare(document, crypto, header);
    List<WSEncryptionPart> parts = parts(document, step.getOrDefault("parts", "Body"));
    if (step.containsKey("protectToken")) {
      WSEncryptionPart token = new WSEncryptionPart("STRTransform", "", "Element");
      token.setId(signature.getSecurityTokenReferenceURI());
      parts.add(token);
    }
    List<Reference> references = signature.addReferencesToSign(parts, header);
    signature.computeSignature(references);
    if (signature.getBinarySecurityTokenElement() != null) signature.prependBSTElementToHeader(header);
  }

  static void encrypt(Document document, WSSecHeader header, Map<String, String> step) throws Exception {
    WSSecEncrypt encryption = new WSSecEncrypt(config(step));
    encryption.setUserInfo(step.getOrDefault("key", "client"));
    encryption.setKeyIdentifierType(keyIdentifier(step.getOrDefault("keyReference", "issuerSerial")));
    encryption.setSymmetricEncAlgorithm(step.getOrDefault("algorithm", "http://www.w3.org/2009/xmlenc11#aes256-gcm"));
    encryption.setKeyEnc(step.getOrDefault("keyTransport", WSConstants.KEYTRANSPORT_RSAOEP));
    List<WSEncryptionPart> parts = parts(document, step.getOrDefault("parts", "Body:Content"));
    if (!step.containsKey("separateList")) {
      encryption.setParts(parts);
      encryption.build(document, crypto, header);
      return;
    }
    encryption.prepare(document, crypto);
    encryption.addExternalRefElement(encryption.encryptForRef(null, parts), header);
    encryption.prependToHeader(header);
  }

  /** Local names, each with ":Content" or ":Header" unless the whole element is meant. */
  static List<WSEncryptionPart> parts(Document document, String names) {
    List<WSEncryptionPart> parts = new ArrayList<>();
    for (String name : names.split(",")) {
      String[] pair = (name + ":Element").split(":");
      parts.add(new WSEncryptionPart(pair[0], document.getElementsByTagNameNS("*", pair[0]).item(0).getNamespaceURI(), pair[1]));
    }
    return parts;
  }

  static int keyIdentifier(String name) {
    return Map.of("binarySecurityToken", 1, "pkiPath", 1, "issuerSerial", 2, "certificate", 3, "subjectKeyIdentifier", 4, "thumbprint", 8).get(name);
  }

  static Map<String, String> fields(String query) {
    Map<String, String> fields = new LinkedHashMap<>();
    for (String pair : Objects.requireNonNullElse(query, "").split("&")) {
      String[] sides = pair.split("=", 2);
      if (sides.length == 2) fields.put(sides[0], URLDecoder.decode(sides[1], UTF_8));
    }
    return fields;
  }

  static String write(Document document) throws Exception {
    StringWriter text = new StringWriter();
    TransformerFactory.newDefaultInstance().newTransformer().transform(new DOMSource(document), new StreamResult(text));
    return text.toString();
  }
}
