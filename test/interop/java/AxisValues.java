package trips;

import java.math.*;
import java.util.*;
import javax.activation.DataHandler;
import javax.mail.util.ByteArrayDataSource;
import javax.xml.namespace.QName;
import org.apache.axis.types.*;

/** Each public static method is one round trip, and each nested class a bean. */
public class AxisValues {
  public static class Animal { public String name = "Rex"; }
  public static class Dog extends Animal { public boolean barks = true; }
  public static class Puppy extends Dog { public int weeks = 9; }
  public static class Link { public String name; public Link next; public Link[] all; public Link[] getAll() { return all; } public void setAll(Link[] v) { all = v; } }
  public static class Box { public Object content; public Object[] more; public Object[] getMore() { return more; } public void setMore(Object[] v) { more = v; } }
  public static class Tags { public String[] tags = {"a", "b"}; }
  public static class Sparse { public String text; public Integer number; public Calendar at; public Animal pet; }
  public static class Moments { public Time time; public Year year; public YearMonth month; public MonthDay birthday; public Duration span; }
  public static class Spelt { public UnsignedInt count; public UnsignedLong size; public Token token; public QName code; public BigInteger huge; }

  public static Animal[] inheritance() { return new Animal[] {new Animal(), new Dog(), new Puppy()}; }
  public static HashMap map() { return mapOf("a", "1", "b", null, "", ""); }
  public static HashMap mapOfObjects() { return mapOf("long", 7L, 3, new Dog(), "sum", new BigDecimal("7.0"), "inner", mapOf("k", true)); }
  public static HashMap emptyMap() { return new HashMap(); }
  public static Box mapUnderObject() { return box(mapOf("k", "v"), mapOf()); }
  public static Vector vector() { return new Vector(Arrays.asList("a", 1, null, new Dog())); }
  public static String[] nullsInLists() { return new String[] {null, "", "a", null}; }
  public static Animal[] nullsAmongBeans() { return new Animal[] {null, new Dog()}; }
  public static String[] emptyList() { return new String[0]; }
  public static int[][] jagged() { return new int[][] {{1, 2}, {3}}; }
  public static Tags arrayInPublicField() { return new Tags(); }
  public static Sparse nullMembers() { return new Sparse(); }
  public static String nothing() { return null; }
  public static String[] strings() { return new String[] {" ", " a\tb\nc ", "&lt; <b> ]]> \"\u00e9\"", "007"}; }
  public static Calendar calendar() { Calendar v = Calendar.getInstance(); v.setTimeInMillis(1933135628120L); return v; }
  public static Date date() { return calendar().getTime(); }
  public static Moments partialDates() { Moments v = new Moments(); v.time = new Time("06:07:08.120Z"); v.year = new Year(2031); v.month = new YearMonth(2031, 4); v.birthday = new MonthDay(4, 5); v.span = new Duration("P1Y2M3DT4H"); return v; }
  public static BigDecimal[] decimals() { return new BigDecimal[] {new BigDecimal("1.50"), new BigDecimal("-12345678901234567890.123456789")}; }
  public static BigDecimal decimalWithExponent() { return new BigDecimal("0E-8"); }
  public static long[] longs() { return new long[] {Long.MIN_VALUE, 9007199254740993L, 0}; }
  public static double[] doubles() { return new double[] {0.1, 1e21, Double.MAX_VALUE, -0.0, Double.NaN, Double.NEGATIVE_INFINITY}; }
  public static Spelt spellings() { Spelt v = new Spelt(); v.count = new UnsignedInt(4294967295L); v.size = new UnsignedLong("18446744073709551615"); v.token = new Token("a b"); v.code = new QName("urn:codes", "Late"); v.huge = BigInteger.TEN.pow(30); return v; }
  public static Box objectsOfCommonTypes() { return box("text", 7, true, 1.5, new Puppy(), ""); }
  public static Box objectsOfNumberTypes() { return box(7L, (short) 7, (byte) 7, 7f, 7d, new BigDecimal("7.00"), BigInteger.TWO); }
  public static Box objectsOfOtherTypes() { return box(calendar(), new byte[] {1}, new QName("urn:codes", "Late")); }
  public static Box arraysUnderObject() { return box(new int[] {1, 2}, new String[] {"a"}, new Animal[] {new Dog()}); }
  public static Animal[] shared() { Animal v = new Dog(); return new Animal[] {v, new Dog(), v}; }
  public static Link cycle() { Link a = new Link(), b = new Link(); a.name = "a"; b.name = "b"; a.next = b; b.next = a; return a; }
  public static Link cycleThroughArray() { Link v = new Link(); v.all = new Link[] {v, new Link()}; return v; }
  public static Box sharedMap() { HashMap v = mapOf("k", "v"); return box(v, v); }
  public static byte[] bytes() { byte[] v = new byte[3000]; new Random(1).nextBytes(v); return v; }
  public static DataHandler attachment() { return new DataHandler(new ByteArrayDataSource(bytes(), "application/octet-stream")); }

  static Box box(Object content, Object... more) { Box v = new Box(); v.content = content; v.more = more; return v; }
  static HashMap mapOf(Object... pairs) { HashMap v = new HashMap(); for (int i = 0; i < pairs.length; i += 2) v.put(pairs[i], pairs[i + 1]); return v; }
}
