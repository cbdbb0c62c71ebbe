package trips;

import java.io.StringReader;
import java.math.*;
import java.util.*;
import javax.activation.DataHandler;
import javax.mail.util.ByteArrayDataSource;
import javax.xml.bind.JAXBElement;
import javax.xml.bind.annotation.*;
import javax.xml.bind.annotation.adapters.*;
import javax.xml.datatype.*;
import javax.xml.namespace.QName;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.xml.sax.InputSource;

/** Each public static method is one round trip. */
public class JaxWsValues {
  @XmlSeeAlso({Dog.class, Puppy.class, Cat.class, Namesake.class, Taxed.class, Size.class}) public static class Animal { public String name = "Rex"; }
  public static class Dog extends Animal { public boolean barks = true; }
  public static class Puppy extends Dog { public int weeks = 9; }
  @XmlType(namespace = "urn:trips:cats") public static class Cat extends Animal { @XmlAttribute public int lives = 9; }
  @XmlSeeAlso(Circle.class) public abstract static class Shape {}
  public static class Circle extends Shape { public double radius = 0.1; }
  public enum Size { @XmlEnumValue("extra large") XL, S }
  public static class Counts { public Map<String, Integer> counts = new HashMap<>(); public Map<Long, Animal> pets = new HashMap<>(); }
  public static class Settings { public Map<String, Object> settings = new HashMap<>(); }
  public static class Lists { public List<String> words; public List<Animal> pets; public Integer[] numbers; public int[][] rows; }
  public static class Wrapped { @XmlElementWrapper public List<String> empty, absent; @XmlElementWrapper(nillable = true) public List<String> nil; }
  public static class Stamp { @XmlSchemaType(name = "dateTime") public XMLGregorianCalendar at; }
  public static class Day { @XmlSchemaType(name = "date") public List<XMLGregorianCalendar> on; }
  public static class Clock { @XmlSchemaType(name = "time") public List<XMLGregorianCalendar> at; }
  public static class Partial {
    @XmlSchemaType(name = "gYear") public XMLGregorianCalendar year;
    @XmlSchemaType(name = "gYearMonth") public XMLGregorianCalendar month;
    @XmlSchemaType(name = "gMonthDay") public XMLGregorianCalendar birthday;
    @XmlSchemaType(name = "gDay") public XMLGregorianCalendar payday;
  }
  public static class Box { public Object content; public List<Object> more; }
  public static class Preset { @XmlElement(defaultValue = "EUR") public String currency; @XmlElement(defaultValue = "5") public Integer count; }
  public static class Price { @XmlAttribute public String currency; @XmlValue public BigDecimal amount; }
  public static class Spelt {
    @XmlList public List<Integer> numbers;
    @XmlAttribute public List<String> tags;
    @XmlJavaTypeAdapter(HexBinaryAdapter.class) @XmlSchemaType(name = "hexBinary") public byte[] hex;
    public char letter; public UUID id; public java.net.URI link; public QName code; public Size size;
  }
  public static class Person { @XmlID @XmlAttribute public String id; @XmlIDREF public Person partner; }
  public static class Open { public String known; @XmlAnyElement public List<Element> others; @XmlAnyAttribute public Map<QName, String> marks; }
  public static class Prose { @XmlMixed @XmlElementRef(namespace = "urn:trips", name = "b", type = JAXBElement.class) public List<Object> content; }
  public static class Either { @XmlElements({@XmlElement(name = "n", type = Integer.class), @XmlElement(name = "s", type = String.class)}) public List<Object> items; }
  public static class Patch { @XmlElementRef(namespace = "urn:trips", name = "note", required = false) public JAXBElement<String> note; @XmlElementRef(namespace = "urn:trips", name = "b", required = false) public JAXBElement<String> b; }
  public static class Strict { @XmlElement(required = true) public String missing; public String given = "here"; }
  public static class Scan { @XmlMimeType("application/octet-stream") public DataHandler data; }
  public static class Letter { @XmlAttachmentRef public DataHandler data; }
  @XmlType(name = "dog", namespace = "urn:trips:cats") public static class Namesake extends Animal { public String tag = "t"; }
  public static class Taxed extends Price { @XmlAttribute public boolean net = true; }
  public static class Nil { @XmlElementRef(namespace = "urn:trips", name = "price") public JAXBElement<Price> price; }
  public static class Group { @XmlElementRef(namespace = "urn:trips", name = "pet") public List<JAXBElement<? extends Animal>> pets; }
  public static class Lax { @XmlAnyElement(lax = true) public List<Object> others; public String after = "a"; }
  @XmlRegistry public static class Elements {
    @XmlElementDecl(namespace = "urn:trips", name = "price") public JAXBElement<Price> createPrice(Price v) { return new JAXBElement<>(new QName("urn:trips", "price"), Price.class, v); }
    @XmlElementDecl(namespace = "urn:trips", name = "pet") public JAXBElement<Animal> createPet(Animal v) { return new JAXBElement<>(new QName("urn:trips", "pet"), Animal.class, v); }
    @XmlElementDecl(namespace = "urn:trips", name = "hound", substitutionHeadNamespace = "urn:trips", substitutionHeadName = "pet")
    public JAXBElement<Dog> createHound(Dog v) { return new JAXBElement<>(new QName("urn:trips", "hound"), Dog.class, v); }
    @XmlElementDecl(namespace = "urn:trips", name = "b") public JAXBElement<String> createB(String text) { return element("b", text); }
    @XmlElementDecl(namespace = "urn:trips", name = "note") public JAXBElement<String> createNote(String text) { return element("note", text); }
  }

  public static List<Animal> inheritance() { return List.of(new Animal(), new Dog(), new Puppy(), new Cat()); }
  public static Shape abstractType() { return new Circle(); }
  public static Counts map() { Counts v = new Counts(); v.counts.put("a", 1); v.counts.put("", null); v.pets.put(Long.MAX_VALUE, new Puppy()); return v; }
  public static Settings mapOfObjects() { Settings v = new Settings(); v.settings.putAll(Map.of("long", 7L, "text", "7", "pet", new Dog(), "sum", new BigDecimal("7.0"))); return v; }
  public static Lists nullsInLists() { Lists v = new Lists(); v.words = Arrays.asList(null, "", "a", null); v.pets = Arrays.asList(new Dog(), null); v.numbers = new Integer[] {null, 0}; v.rows = new int[][] {{1, 2}, null, {3}}; return v; }
  public static Wrapped emptyAndAbsentLists() { Wrapped v = new Wrapped(); v.empty = new ArrayList<>(); return v; }
  public static String nothing() { return null; }
  public static List<String> strings() { return List.of("", " ", " a\tb\nc ", "&lt; <b> ]]> \"\u00e9\" \ud83c\udf75", "007", "\u0085\u2028"); }
  public static Date instant() { return new Date(1933135628120L); }
  public static Calendar calendar() { return moment("2031-04-05T06:07:08.120+05:30").toGregorianCalendar(); }
  public static Stamp dateTimeWithOffset() { return stamp("2031-04-05T06:07:08.120+05:30"); }
  public static Stamp dateTimeWithoutZone() { return stamp("2031-04-05T06:07:08"); }
  public static Stamp dateTimeWithNanoseconds() { return stamp("2031-04-05T06:07:08.123456789Z"); }
  public static Day dates() { Day v = new Day(); v.on = moments("2031-04-05", "2031-04-05Z", "2031-04-05-08:00", "0001-01-01"); return v; }
  public static Clock times() { Clock v = new Clock(); v.at = moments("06:07:08", "06:07:08.123456+02:00", "00:00:00Z"); return v; }
  public static Partial partialDates() { Partial v = new Partial(); v.year = moment("2031"); v.month = moment("2031-04+02:00"); v.birthday = moment("--04-05"); v.payday = moment("---05"); return v; }
  public static List<XMLGregorianCalendar> undeclaredDates() { return moments("2031-04-05T06:07:08.5-03:00", "2031-04-05", "06:07:08"); }
  public static Duration duration() { return DatatypeFactory.newDefaultInstance().newDuration("-P1Y2M3DT4H5M6.789S"); }
  public static List<BigDecimal> decimals() { return List.of(new BigDecimal("1.50"), new BigDecimal("-12345678901234567890.123456789"), new BigDecimal("0E-8")); }
  public static BigInteger hugeInteger() { return BigInteger.TEN.pow(30).negate(); }
  public static long[] longs() { return new long[] {Long.MIN_VALUE, 9007199254740993L, 0}; }
  public static double[] doubles() { return new double[] {0.1, 1e21, Double.MIN_VALUE, Double.MAX_VALUE, -0.0, Double.NaN, Double.NEGATIVE_INFINITY}; }
  public static float[] floats() { return new float[] {0.1f, Float.MAX_VALUE, Float.POSITIVE_INFINITY}; }
  public static Spelt spellings() { Spelt v = new Spelt(); v.numbers = List.of(1, -2); v.tags = List.of("a", "b"); v.hex = new byte[] {0, -1}; v.letter = '\u00e9'; v.id = new UUID(1, 2); v.link = java.net.URI.create("urn:a?b=%20&c"); v.code = new QName("urn:codes", "Late"); v.size = Size.XL; return v; }
  public static Price textWithAttribute() { Price v = new Price(); v.currency = " a\"b "; v.amount = new BigDecimal("1.50"); return v; }
  public static Box objectsOfCommonTypes() { return box("text", 7, true, 1.5, new Puppy(), null, ""); }
  public static Box objectsOfNumberTypes() { return box(7L, (short) 7, (byte) 7, 7f, 7d, new BigDecimal("7.00"), BigInteger.TWO); }
  public static Box objectsOfOtherTypes() { return box(moment("2031-04-05"), moment("2031-04-05T06:07:08+01:00"), duration(), new byte[] {1}, new QName("urn:codes", "Late"), Size.XL); }
  public static Preset absentDefaults() { return new Preset(); }
  public static Preset givenDefaults() { Preset v = new Preset(); v.currency = "EUR"; v.count = 5; return v; }
  public static List<Person> cycleByIds() { Person a = new Person(), b = new Person(); a.id = "a"; b.id = "b"; a.partner = b; b.partner = a; return List.of(a, b); }
  public static Open wildcards() { Open v = new Open(); v.known = "k"; v.marks = Map.of(new QName("urn:marks", "by"), "me"); v.others = List.of(parse("<x:known xmlns:x='urn:x' xmlns:t='urn:t' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:type='t:T' a='1'>a<plain/>b</x:known>"), parse("<y xmlns='urn:y'><z/></y>")); return v; }
  public static Prose mixedContent() { Prose v = new Prose(); v.content = List.of("a ", element("b", "bold"), " c"); return v; }
  public static Either repeatedChoice() { Either v = new Either(); v.items = List.of("a", 1, "b", 2); return v; }
  public static Patch nilBesideAbsent() { Patch v = new Patch(); v.note = element("note", null); return v; }
  public static Strict requiredButAbsent() { return new Strict(); }
  public static List<Animal> namesakes() { return List.of(new Namesake(), new Dog()); }
  public static Price derivedWithText() { Price v = new Taxed(); v.amount = BigDecimal.ONE; return v; }
  public static Nil nilWithAttributes() { Nil v = new Nil(); v.price = new Elements().createPrice(textWithAttribute()); v.price.setNil(true); v.price.getValue().amount = null; return v; }
  public static Group substitutionGroup() { Group v = new Group(); Elements e = new Elements(); v.pets = List.of(e.createHound(new Puppy()), e.createPet(new Cat()), e.createHound(new Dog())); return v; }
  public static Lax knownElementInWildcard() { Lax v = new Lax(); v.others = List.of(new Elements().createPet(new Cat())); return v; }
  public static Box objectWithText() { return box(textWithAttribute(), derivedWithText()); }
  public static Price breaksInAttribute() { Price v = textWithAttribute(); v.currency = "a\tb\nc\r"; return v; }
  public static String carriageReturn() { return "a\r\nb\r"; }
  public static byte[] noBytes() { return new byte[0]; }
  public static byte[] bytes() { byte[] v = new byte[3000]; new Random(1).nextBytes(v); return v; }
  public static Scan attachment() { Scan v = new Scan(); v.data = data(); return v; }
  public static Letter attachmentByReference() { Letter v = new Letter(); v.data = data(); return v; }

  static DataHandler data() { return new DataHandler(new ByteArrayDataSource(bytes(), "application/octet-stream")); }
  static JAXBElement<String> element(String name, String text) { return new JAXBElement<>(new QName("urn:trips", name), String.class, text); }
  static XMLGregorianCalendar moment(String text) { return DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar(text); }
  static List<XMLGregorianCalendar> moments(String... texts) { return Arrays.stream(texts).map(JaxWsValues::moment).toList(); }
  static Stamp stamp(String text) { Stamp v = new Stamp(); v.at = moment(text); return v; }
  static Box box(Object content, Object... more) { Box v = new Box(); v.content = content; v.more = Arrays.asList(more); return v; }

  static Element parse(String xml) {
    try {
      return DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder().parse(new InputSource(new StringReader(xml))).getDocumentElement();
    } catch (Exception error) {
      throw new IllegalStateException(error);
    }
  }
}
