import type { Row } from "./documents";
import type { Attribute } from "./metadata";

/** An attribute's value as a person reads it. */
export function format(attribute: Attribute, row: Row): string {
  const value = row[attribute.graphqlName];
  if (value === null || value === undefined) return "";
  if (attribute.lookup) return (row[attribute.lookup.graphqlName] as Row | null)?._label ?? "";
  const label = (item: unknown) =>
    attribute.options?.find(({ graphqlName }) => graphqlName === item)?.label ?? item;
  switch (attribute.graphqlType) {
    case "Boolean":
      return value ? "Yes" : "No";
    case "DateTime":
      return new Date(value as string).toLocaleString();
    case "Decimal":
      // Formatted from its text, so that no digit is lost.
      return new Intl.NumberFormat(undefined, { maximumFractionDigits: 10 }).format(
        value as Intl.StringNumericLiteral,
      );
    case "JSON":
      return JSON.stringify(value);
    default:
      return [value].flat().map(label).join(", ");
  }
}
