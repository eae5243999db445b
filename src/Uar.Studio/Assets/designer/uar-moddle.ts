const attributes = (...names: string[]) => names.map((name) => ({ name, type: "String", isAttr: true }));

export const fieldAttributes = ["name", "label", "type", "required", "requiredUnless", "max", "help", "domain", "role"] as const;

/** Teaches bpmn-js the `uar:` namespace. */
export const uarModdle = {
  name: "Uar",
  prefix: "uar",
  uri: "urn:uar:bpmn:1",
  xml: { tagAlias: "lowerCase" },
  types: [
    { name: "Start", extends: ["bpmn:StartEvent"], properties: attributes("trigger", "resource") },
    { name: "Step", extends: ["bpmn:Task"], properties: attributes("activity", "status") },
    { name: "End", extends: ["bpmn:EndEvent"], properties: attributes("status") },
    { name: "Way", extends: ["bpmn:SequenceFlow"], properties: attributes("outcome") },
    { name: "Input", superClass: ["Element"], properties: [...attributes("name", "value"), { name: "text", type: "String", isBody: true }] },
    { name: "Option", superClass: ["Element"], properties: attributes("value", "label") },
    {
      name: "Field",
      superClass: ["Element"],
      properties: [...attributes(...fieldAttributes), { name: "options", type: "Option", isMany: true }],
    },
  ],
};
