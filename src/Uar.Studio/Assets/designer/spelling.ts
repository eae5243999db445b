// The server accepts some BPMN notations that bpmn-js would drop or misread. This rewrites them before bpmn-js loads the file.

const model = "http://www.omg.org/spec/BPMN/20100524/MODEL";
const ours = "urn:uar:bpmn:1";

const references = ["sourceRef", "targetRef", "attachedToRef", "default", "processRef", "bpmnElement"];
const referringElements = ["incoming", "outgoing", "flowNodeRef", "sourceRef", "targetRef"];
const flags = ["cancelActivity", "required"];

/** Whether bpmn-js accepts the id. It drops elements whose id has any other form. */
const isPlain = (id: string) => /^[a-z_][\w.-]*$/i.test(id);

/** Rewrites a `formalExpression` element as a typed `expression`. BPMN allows both, but bpmn-js reads only the second. */
function retype(formal: Element): void {
  const prefix = formal.prefix ? `${formal.prefix}:` : "";
  const expression = formal.ownerDocument.createElementNS(model, `${prefix}expression`);
  for (const attribute of formal.attributes) {
    expression.setAttributeNS(attribute.namespaceURI, attribute.name, attribute.value);
  }

  expression.setAttributeNS("http://www.w3.org/2001/XMLSchema-instance", "xsi:type", `${prefix}tFormalExpression`);
  expression.append(...formal.childNodes);
  formal.replaceWith(expression);
}

/** The new id of each element that needs one. */
function renamings(elements: Element[], fileKey: string, key: string): Map<string, string> {
  const taken = new Set([key, ...elements.map((element) => element.id.trim())]);
  const renamed = new Map([[fileKey, key]]);
  for (const id of elements.filter((element) => element.namespaceURI !== ours).map((element) => element.id.trim())) {
    if (id && !renamed.has(id) && (id === key || !isPlain(id))) {
      let next = id.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[^\w.-]/g, "_").replace(/^(?![a-z_])/i, "_");
      while (taken.has(next)) {
        next += "_";
      }

      taken.add(next);
      renamed.set(id, next);
    }
  }

  return renamed;
}

/**
 * @param fileKey The id of the file's process, which becomes `key`.
 * @returns The rewritten XML, and the other ids that had to change.
 */
export function normalizeBpmn(text: string, fileKey: string, key: string): { xml: string; changedIds: string[] } {
  const file = new DOMParser().parseFromString(text.replace(/^<\?xml\s[^>]*>/, ""), "application/xml");
  const elements = [...file.querySelectorAll("*")].filter(({ namespaceURI: space }) => space === ours || space?.startsWith("http://www.omg.org/"));
  const renamed = renamings(elements, fileKey, key);
  const ids = new Set(elements.map((element) => element.id.trim()));
  const referTo = (written: string) => {
    const id = [written.trim(), written.trim().split(":").at(-1)!].find((each) => ids.has(each)) ?? written;
    return renamed.get(id) ?? id;
  };
  for (const element of elements) {
    for (const attribute of element.attributes) {
      if (attribute.name === "id" || references.includes(attribute.name)) {
        attribute.value = referTo(attribute.value);
      } else if (flags.includes(attribute.name) && attribute.value.trim()) {
        attribute.value = String(!/^(false|0|no)$/i.test(attribute.value.trim()));
      }
    }

    if (element.namespaceURI === model && referringElements.includes(element.localName)) {
      element.textContent = referTo(element.textContent);
    } else if (element.namespaceURI === model && element.localName === "formalExpression") {
      retype(element);
    }
  }

  return { xml: new XMLSerializer().serializeToString(file.documentElement), changedIds: [...renamed.keys()].slice(1) };
}
