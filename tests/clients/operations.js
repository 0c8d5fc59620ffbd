// Random operations over a schema: valid ones, and ones with a mistake that validation should find.

import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isRequiredArgument,
  isRequiredInputField,
} from "graphql17";

const LITERALS = {
  Int: "3",
  Float: "1.5",
  String: '"a"',
  Boolean: "true",
  ID: '"1"',
  Decimal: '"1.50"',
  Date: '"2026-01-02"',
};

export function* operations(schema, seed) {
  let state = seed;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (items, required) => items.filter((item) => required(item) || random() < 1.2 / items.length);
  for (;;) {
    const [variables, fragments] = [[], []];
    let aliases = 0;
    // At most one slip, so that no mistake hides behind another.
    let slips = random() < 0.65 ? 1 : 0;
    const slip = (right, ...wrong) => (slips > 0 && random() < 0.12 && slips-- ? pick(wrong) : right);

    const variable = (type) => {
      const name = `$v${variables.length}`;
      const bare = getNullableType(type);
      variables.push(
        `${name}: ${slip(type, bare, `${bare}!`, `[${type}]`, getNamedType(type), "Boolean", "Account", "Nothing", `${bare} = null`, `${bare} = {}`)}`,
      );
      return slip(name, "$undefined");
    };
    const entries = (inputs, required, depth) => {
      const given = some(inputs, required).filter((input) => depth < 3 || required(input));
      const texts = given.map(({ name, type }) => `${name}: ${value(type, depth + 1)}`);
      return slip(texts, texts.slice(1), [...texts, ...texts.slice(-1)], [...texts, "unknown: 1"]).join(", ");
    };
    const value = (type, depth) => {
      if (random() < 0.15) return variable(type);
      const bare = getNullableType(type);
      let text = LITERALS[bare.name] ?? '"x"';
      if (isListType(bare)) text = `[${value(bare.ofType, depth)}]`;
      if (isEnumType(bare)) text = pick(bare.getValues()).name;
      if (isInputObjectType(bare))
        text = `{${entries(Object.values(bare.getFields()), isRequiredInputField, depth)}}`;
      return slip(
        text,
        "null",
        "7",
        "2147483648",
        "1.5",
        '"ASC"',
        "ASC",
        "true",
        "{}",
        "[]",
        `[${text}]`,
        `[[${text}]]`,
        "[null]",
      );
    };
    const directive = () => {
      if (random() > 0.15) return "";
      return slip(
        `@${pick(["skip", "include"])}(if: false)`,
        "@skip",
        "@nothing",
        "@deprecated",
        "@skip(if: 1)",
        "@skip(if: true) @skip(if: true)",
      );
    };
    const field = (parent, depth) => {
      const fields = Object.values(parent.getFields?.() ?? {}).filter(
        ({ type }) => depth < 3 || isLeafType(getNamedType(type)),
      );
      if (fields.length === 0) return "__typename";
      const { name, args, type } = pick(fields);
      const given = entries(args, isRequiredArgument, 0);
      const below = isLeafType(getNamedType(type))
        ? slip("", "{ id }")
        : slip(selection(getNamedType(type), depth + 1), "");
      const text = `${slip(name, `${name}x`)}${given && `(${given})`} ${directive()} ${below}`;
      const alias = `a${aliases++}`;
      return slip(
        `${alias}: ${text}`,
        `${alias}: ${text} ${alias}: ${text}`,
        `${alias}: ${text} ${alias}: __typename`,
      );
    };
    const fragment = (parent, depth) => {
      const on = isAbstractType(parent) ? pick(schema.getPossibleTypes(parent)) : parent;
      const [condition, body] = [
        slip(on.name, "PageInfo", "Node", "String", "Nothing"),
        selection(on, depth + 1),
      ];
      if (random() < 0.5) return `... on ${condition} ${directive()} ${body}`;
      const name = `F${fragments.length}`;
      const definition = `fragment ${name} on ${condition} ${slip(body, `{ ...${name} }`)}`;
      fragments.push(slip(definition, `${definition} ${definition}`));
      return slip(`...${name}`, "...Missing", "__typename");
    };
    const selection = (parent, depth) => {
      const item = () => (depth < 3 && random() < 0.2 ? fragment : field)(parent, depth);
      return `{ ${item()} ${random() < 0.5 ? item() : ""} }`;
    };

    const kind = pick(["query", "query", "mutation", "subscription"]);
    const root = schema.getRootType(kind);
    const body = kind === "subscription" && random() < 0.7 ? `{ ${field(root, 0)} }` : selection(root, 0);
    const declared = slip(variables, [...variables, "$unused: Int"], [...variables, ...variables.slice(-1)]);
    const other = slip("", "{ __typename }", "query Op { __typename }", "type Extra { id: ID }");
    yield `${kind} Op${declared.length ? `(${declared.join(", ")})` : ""} ${body} ${fragments.join(" ")} ${other}`;
  }
}
