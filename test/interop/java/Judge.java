package trips;

import java.lang.reflect.*;
import java.util.*;
import javax.activation.DataHandler;
import javax.xml.bind.JAXBElement;
import org.w3c.dom.*;

/** Compares two object graphs by class, value and identity. */
public class Judge {
  private final Map<Object, Integer> seen = new IdentityHashMap<>();

  public static String verdict(Object expected, Object given) {
    try {
      String wanted = new Judge().show(expected), got = new Judge().show(given);
      return wanted.equals(got) ? "OK" : ("expected " + wanted + " but got " + got).replaceAll("\\p{Cntrl}", "^");
    } catch (Exception error) {
      return error.toString();
    }
  }

  private String show(Object value) throws Exception {
    if (value == null) return "null";
    if (value instanceof Calendar) return "Calendar " + ((Calendar) value).toInstant();
    if (value instanceof Date) return "Date " + ((Date) value).getTime();
    if (value instanceof DataHandler) return "Data " + show(((DataHandler) value).getInputStream().readAllBytes());
    if (value instanceof byte[]) return "Bytes " + UUID.nameUUIDFromBytes((byte[]) value);
    if (value instanceof Node) return node((Node) value);
    if (value instanceof JAXBElement) {
      return ((JAXBElement<?>) value).getName() + "=" + show(((JAXBElement<?>) value).getValue());
    }
    Class<?> type = value.getClass();
    boolean isBean = type.getName().startsWith("trips.") && !type.isEnum();
    if (!isBean && !type.isArray() && !(value instanceof Map) && !(value instanceof Collection)) {
      return type.getSimpleName() + " '" + value + "'";
    }
    Integer earlier = seen.putIfAbsent(value, seen.size());
    if (earlier != null) return "#" + earlier;
    List<String> parts = new ArrayList<>();
    if (value instanceof Map) {
      Map<String, Object> sorted = new TreeMap<>();
      for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) sorted.put(show(entry.getKey()), entry.getValue());
      for (String key : sorted.keySet()) parts.add(key + ": " + show(sorted.get(key)));
      return "Map" + parts;
    }
    if (isBean) for (Field field : type.getFields()) parts.add(field.getName() + ": " + show(field.get(value)));
    else if (type.isArray()) for (int i = 0; i < Array.getLength(value); i++) parts.add(show(Array.get(value, i)));
    else for (Object item : (Collection<?>) value) parts.add(show(item));
    return (isBean ? type.getSimpleName() : "") + parts;
  }

  /** Prefixes do not count, except that one in an xsi:type must stand for the same namespace. */
  private String node(Node node) {
    String name = "{" + Objects.toString(node.getNamespaceURI(), "") + "}" + node.getLocalName();
    if (node instanceof Attr && node.getLocalName().equals("type")) {
      String[] halves = node.getNodeValue().split(":");
      return name + "=" + ((Attr) node).getOwnerElement().lookupNamespaceURI(halves[0]) + halves[halves.length - 1];
    }
    if (node instanceof Attr) return name + "=" + node.getNodeValue();
    if (!(node instanceof Element)) return node.getNodeValue();
    Set<String> attributes = new TreeSet<>();
    for (int i = 0; i < node.getAttributes().getLength(); i++) {
      Node attribute = node.getAttributes().item(i);
      if (!attribute.getNodeName().startsWith("xmlns")) attributes.add(node(attribute));
    }
    StringBuilder content = new StringBuilder();
    for (Node child = node.getFirstChild(); child != null; child = child.getNextSibling()) content.append(node(child));
    return name + attributes + "(" + content + ")";
  }
}
