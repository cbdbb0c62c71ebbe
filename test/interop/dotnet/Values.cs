using System;
using System.Collections;
using System.Collections.Generic;
using System.ComponentModel;
using System.Data;
using System.Runtime.Serialization;
using System.Xml;
using System.Xml.Serialization;

[XmlInclude(typeof(Dog)), XmlInclude(typeof(Puppy)), SoapInclude(typeof(Dog)), SoapInclude(typeof(Puppy))]
[DataContract, KnownType(typeof(Dog)), KnownType(typeof(Puppy))]
public class Animal { [DataMember] public string Name = "Rex"; }
[DataContract(Namespace = "urn:trips:dogs")] public class Dog : Animal { [DataMember] public bool Barks = true; }
[DataContract] public class Puppy : Dog { [DataMember] public int Weeks = 9; }
public enum Size { Small, Large }
[Flags] public enum Days { Monday = 1, Friday = 2 }
[DataContract, KnownType(typeof(Puppy)), KnownType(typeof(Size)), XmlInclude(typeof(Size)), SoapInclude(typeof(Size))]
public class Box { [DataMember] public object Content; [DataMember] public object[] More; }
[DataContract] public class Sparse { [DataMember] public string Text; [DataMember] public int? Number; [DataMember] public DateTime? At; [DataMember] public Animal Pet; [DataMember] public string[] Words; }
[DataContract] public class Spelt { [DataMember] public Guid Id; [DataMember] public char Letter; [DataMember] public Size Size; [DataMember] public Days Days, NoDays; [DataMember] public ulong Huge; [DataMember] public XmlQualifiedName Code; }
[DataContract(IsReference = true)] public class Link { [DataMember] public string Name; [DataMember] public Link Next; [DataMember] public Link[] All; }
[DataContract] public class Quiet { [DataMember(EmitDefaultValue = false)] public int Count; [DataMember(EmitDefaultValue = false)] public string Note; [DataMember(IsRequired = true)] public string Must; }
public class Preset { [DefaultValue(5)] public int Count = 5; [DefaultValue("EUR")] public string Currency = "EUR"; [XmlAttribute, DefaultValue(true)] public bool Open = true; }
public class Marked { [XmlAttribute, DefaultValue(3)] public int Level = 3; [XmlIgnore] public bool LevelSpecified; public int Count; [XmlIgnore] public bool CountSpecified; }
public class Moments { [XmlElement(DataType = "date")] public DateTime Day; [XmlElement(DataType = "time")] public DateTime Time; [XmlElement(DataType = "duration")] public string Span; [XmlElement(DataType = "gYearMonth")] public string Month; }
public class Price { [XmlAttribute] public string Currency; [XmlAttribute(DataType = "hexBinary")] public byte[] Hash; [XmlText] public decimal Amount; }
public class Open { public string Known; [XmlAnyElement] public XmlElement[] Others; [XmlAnyAttribute] public XmlAttribute[] Marks; }
public class Either { [XmlElement("N", typeof(int)), XmlElement("S", typeof(string))] public object[] Items; }
public class Prose { [XmlText(typeof(string)), XmlElement("B", typeof(int))] public object[] Items; }
[DataContract(IsReference = true)] public class Knot : Link { [DataMember] public object Tied; }
[DataContract, KnownType(typeof(Knot)), KnownType(typeof(string[])), XmlInclude(typeof(string[])), SoapInclude(typeof(Knot))]
public class Bag { [DataMember] public object Content; [DataMember] public Link Link; [DataMember] public Link[] First, Second; }
[DataContract] public class Page<T> { [DataMember(Order = 2)] public List<T> Items; [DataMember(Order = 1)] public int Total; }
[CollectionDataContract(ItemName = "Rate", KeyName = "From", ValueName = "Factor")] public class Rates : Dictionary<string, decimal> {}
[DataContract] public class Report { [DataMember] public DataSet First, Second; [DataMember] public string Title = "t"; }
[DataContract] public class Markup { [DataMember] public XmlElement Element; }
public enum Which { Home, Work }
public class Phone { [XmlChoiceIdentifier("Kinds"), XmlElement("Home"), XmlElement("Work")] public string[] Numbers; [XmlIgnore] public Which[] Kinds; }

/// Each public static method is one round trip. The comment after it names the only services that can carry it.
public static class Values {
  public static Animal[] Inheritance() => new[] { new Animal(), new Dog(), new Puppy() };
  public static Dictionary<string, int?> Map() => new Dictionary<string, int?> { ["a"] = 1, [""] = null }; // Wcf
  public static Dictionary<long, Animal> MapOfAnimals() => new Dictionary<long, Animal> { [long.MaxValue] = new Puppy() }; // Wcf
  public static Dictionary<string, object> MapOfObjects() => new Dictionary<string, object> { ["long"] = 7L, ["text"] = "7", ["sum"] = 7.0m }; // Wcf
  public static string[] NullsInLists() => new[] { null, "", "a", null };
  public static int?[] NullsAmongNumbers() => new int?[] { null, 0 }; // Literal Wcf
  public static Animal[] NullsAmongObjects() => new Animal[] { null, new Dog() };
  public static string[] EmptyList() => new string[0];
  public static int[][] Jagged() => new[] { new[] { 1, 2 }, null, new int[0] };
  public static Sparse NullMembers() => new Sparse();
  public static string Nothing() => null;
  public static string[] Strings() => new[] { " a\tb\nc ", "&lt; <b> ]]> \"\u00e9\" \ud83c\udf75", "007" };
  public static DateTime DateTimeInUtc() => Moment(DateTimeKind.Utc); // Wcf
  public static DateTime DateTimeWithOffset() => Moment(DateTimeKind.Local);
  public static DateTime DateTimeWithoutZone() => Moment(DateTimeKind.Unspecified);
  public static DateTime DateTimeWithTicks() => Moment(DateTimeKind.Local).AddTicks(4567);
  public static DateTime[] DateTimeLimits() => new[] { DateTime.MinValue, DateTime.MaxValue };
  public static DateTimeOffset OffsetPair() => new DateTimeOffset(Moment(DateTimeKind.Unspecified), TimeSpan.FromHours(5.5)); // Wcf
  public static TimeSpan[] Durations() => new[] { TimeSpan.FromTicks(-1234567890123), TimeSpan.Zero, TimeSpan.MaxValue }; // Wcf
  public static Moments PartialDates() => new Moments { Day = new DateTime(2031, 4, 5), Time = new DateTime(1, 1, 1, 6, 7, 8, DateTimeKind.Local), Span = "P1Y2M", Month = "2031-04" }; // Literal
  public static decimal[] Decimals() => new[] { 1.50m, decimal.MinValue, 0.00000000m };
  public static long[] Longs() => new[] { long.MinValue, 9007199254740993L, 0 };
  public static double[] Doubles() => new[] { 0.1, 1e21, double.MaxValue, double.Epsilon, double.NaN, double.NegativeInfinity };
  public static float[] Floats() => new[] { 0.1f, float.MaxValue, float.PositiveInfinity };
  public static Spelt Spellings() => new Spelt { Id = Id, Letter = '\u00e9', Size = Size.Large, Days = Days.Monday | Days.Friday, Huge = ulong.MaxValue, Code = new XmlQualifiedName("Late", "urn:codes") };
  public static Price TextWithAttributes() => new Price { Currency = " a\"b ", Hash = new byte[] { 0, 255 }, Amount = 1.50m }; // Literal
  public static Box ObjectsOfCommonTypes() => Boxed("text", 7, true, 1.5, new Puppy(), null, "");
  public static Box ObjectsOfNumberTypes() => Boxed(7L, (short)7, (byte)7, 7u, 7f, 7d, 7.00m);
  public static Box ObjectsOfOtherTypes() => Boxed(Moment(DateTimeKind.Unspecified), Id, 'x', new byte[] { 1 }, Size.Large, new XmlQualifiedName("Late", "urn:codes"));
  public static Box BareObject() => Boxed(new object()); // Literal Wcf
  public static ArrayList UntypedList() => new ArrayList { "a", 1, null, true }; // Literal Encoded
  public static Preset AbsentDefaults() => new Preset(); // Literal
  public static Preset OtherThanDefaults() => new Preset { Count = 0, Currency = "", Open = false }; // Literal
  public static Marked UnspecifiedMembers() => new Marked(); // Literal
  public static Quiet UnsentDefaults() => new Quiet(); // Wcf
  public static Open Wildcards() => new Open { Known = "k", Others = new[] { Element(), Element() }, Marks = new[] { Element().Attributes["x:by"] } }; // Literal
  public static XmlElement AnyElement() => Element(); // Literal
  public static Either RepeatedChoice() => new Either { Items = new object[] { "a", 1, "b", 2 } }; // Literal
  public static Prose MixedContent() => new Prose { Items = new object[] { "a ", 1, " c" } }; // Literal
  public static DataSet UntypedDataSet() => Orders(); // Literal
  public static DataSet ChangedDataSet() { var v = Orders(); var rows = v.Tables[0].Rows; rows[0]["Unit Price"] = 2m; rows[1].Delete(); rows.Add(3, 9.90m); return v; } // Literal
  public static DataSet EmptyDataSet() => Orders().Clone(); // Literal
  public static DataTable LoneTable() => Orders().Tables[0].Copy(); // Literal
  public static Stock TypedDataSet() { var v = new Stock(); v.Part.AddPartRow("a", 1.50m); v.Part.Rows.Add("b"); return v; } // Literal
  public static Link[] Shared() { var v = new Link { Name = "a" }; return new[] { v, new Link { Name = "a" }, v }; } // Encoded Wcf
  public static Link Cycle() { var v = new Link { Name = "a" }; v.Next = new Link { Name = "b", Next = v }; return v; } // Encoded Wcf
  public static Link CycleThroughArray() { var v = new Link(); v.All = new[] { v, new Link() }; return v; } // Encoded Wcf
  public static Bag CycleThroughObject() { var v = new Knot(); v.Tied = v; return new Bag { Content = v, Link = v }; } // Encoded Wcf
  public static Bag SharedArray() { var v = new[] { new Link() }; return new Bag { First = v, Second = v }; } // Encoded
  public static Bag ArrayUnderObject() => new Bag { Content = new[] { "a", null } };
  public static Page<Animal> Generic() => new Page<Animal> { Items = new List<Animal> { new Dog() }, Total = 1 }; // Literal Wcf
  public static Rates NamedMap() => new Rates { ["EUR"] = 1.10m }; // Wcf
  public static Hashtable UntypedMap() => new Hashtable { ["a"] = 1, ["b"] = TimeSpan.FromHours(1), ["c"] = new Uri("urn:a") }; // Wcf
  public static Report DataSetsAsMembers() => new Report { First = Orders(), Second = new DataSet() }; // Literal
  public static DataSet NestedDataSet() { var v = Orders(); v.Relations[0].Nested = true; v.Tables[0].Columns["Key"].ColumnMapping = MappingType.Attribute; v.Tables[0].Rows[0].RowError = "late"; return v; } // Literal
  public static Markup ElementAsMember() => new Markup { Element = Element() }; // Literal
  public static Box NodesUnderObject() => Boxed(new XmlNode[] { Element() }); // Literal
  public static Phone NamedChoice() => new Phone { Numbers = new[] { "1", "2", "3" }, Kinds = new[] { Which.Work, Which.Home, Which.Work } }; // Literal
  public static byte[] NoBytes() => new byte[0];
  public static byte[] Bytes() { var v = new byte[3000]; new Random(1).NextBytes(v); return v; }

  static readonly Guid Id = new Guid("0a0b0c0d-0000-4000-8000-000000000001");
  static DateTime Moment(DateTimeKind kind) => new DateTime(2031, 4, 5, 6, 7, 8, 120, kind);
  static Box Boxed(object content, params object[] more) => new Box { Content = content, More = more };

  static XmlElement Element() {
    var document = new XmlDocument();
    document.LoadXml("<x:Note xmlns:x='urn:x' x:by='me'>a<plain xmlns=''/><y xmlns='urn:y'><z>b</z></y></x:Note>");
    return document.DocumentElement;
  }

  static DataSet Orders() {
    var set = new DataSet("Orders");
    DataTable orders = set.Tables.Add("Order Details"), notes = set.Tables.Add("Notes");
    orders.PrimaryKey = new[] { orders.Columns.Add("Id", typeof(int)) };
    orders.Columns.Add("Unit Price", typeof(decimal));
    orders.Columns.Add("Due", typeof(DateTime));
    orders.Columns.Add("Key", typeof(Guid));
    orders.Rows.Add(1, 1.50m, Moment(DateTimeKind.Unspecified), Id);
    orders.Rows.Add(2);
    set.Relations.Add(orders.Columns[0], notes.Columns.Add("Order", typeof(int)));
    notes.Columns.Add("Text");
    notes.Rows.Add(1, "");
    notes.Rows.Add(1, " <a> ");
    set.AcceptChanges();
    return set;
  }
}
