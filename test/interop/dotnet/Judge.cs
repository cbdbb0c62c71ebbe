using System;
using System.Collections;
using System.Collections.Generic;
using System.Data;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;
using System.Xml;

/// Compares two object graphs by class, value and identity.
public class Judge {
  readonly List<object> seen = new List<object>();

  public static string Verdict(object expected, object given) {
    string wanted = new Judge().Show(expected), got = new Judge().Show(given);
    return wanted == got ? "OK" : Regex.Replace($"expected {wanted} but got {got}", @"\p{Cc}", "^");
  }

  static string Join(IEnumerable<string> parts) => "[" + string.Join(", ", parts) + "]";

  string Show(object value) {
    if (value == null) return "null";
    var type = value.GetType();
    if (value is DateTime || value is DateTimeOffset) return ((IFormattable)value).ToString("o", null);
    if (value is double number) return $"Double {number:R} {BitConverter.DoubleToInt64Bits(number) < 0 && number == 0}";
    if (value is XmlNode node) return Node(node);
    if (value is DataSet set) return type.Name + set.DataSetName + Join(set.Tables.Cast<object>().Select(Show)) + set.Relations.Count;
    if (value is DataTable table) return Table(table);
    if (type.IsValueType || value is string || value is Uri || value is XmlQualifiedName || value is DBNull) {
      return $"{type.Name} '{Convert.ToString(value, CultureInfo.InvariantCulture)}'";
    }
    var earlier = seen.FindIndex(other => ReferenceEquals(other, value));
    if (earlier >= 0) return "#" + earlier;
    seen.Add(value);
    if (value is IDictionary map) return "Map" + Join(map.Keys.Cast<object>().OrderBy(Show).Select(key => Show(key) + ": " + Show(map[key])));
    if (value is IEnumerable items) return Join(items.Cast<object>().Select(Show));
    return type.Name + Join(type.GetFields().Select(field => field.Name + ": " + Show(field.GetValue(value))));
  }

  string Table(DataTable table) {
    var columns = table.Columns.Cast<DataColumn>().ToList();
    var versions = new[] { DataRowVersion.Original, DataRowVersion.Current };
    var rows = table.Rows.Cast<DataRow>().Select(row =>
      row.RowState + row.RowError + Join(versions.Where(row.HasVersion).SelectMany(version => columns.Select(column => Show(row[column, version])))));
    return table.TableName + Join(columns.Select(column => $"{column.ColumnName} {column.DataType} {column.Unique}")) + Join(rows);
  }

  /// Prefixes do not count.
  string Node(XmlNode node) {
    var name = "{" + node.NamespaceURI + "}" + node.LocalName;
    if (!(node is XmlElement)) return name + "=" + node.Value;
    var attributes = node.Attributes.Cast<XmlNode>().Where(one => !one.Name.StartsWith("xmlns")).Select(Node).OrderBy(text => text);
    return name + Join(attributes) + Join(node.ChildNodes.Cast<XmlNode>().Select(Node));
  }
}
