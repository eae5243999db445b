declare module "bpmn-js-differ" {
  type ById = Record<string, unknown>;

  export function diff(before: unknown, after: unknown): Record<"_added" | "_removed" | "_changed" | "_layoutChanged", ById>;
}
