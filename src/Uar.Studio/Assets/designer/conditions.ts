import type { ModdleElement } from "bpmn-js/lib/model/Types";
import { is } from "bpmn-js/lib/util/ModelUtil";
import { choiceField, folded, make, mirror, numberField, type Option, textField } from "./controls";
import { type Diagram, extensions } from "./diagram";
import { resourceOptions } from "./task-properties";

/** A form question that a condition can test, with the comparisons that it allows. */
interface Subject { name: string; label: string; liquid: string; comparisons: Option[]; unit?: string; answers?: Option[]; isOptional?: boolean }

/** `ifEmpty` is one of the keys of `whenEmpty`, for an optional answer. */
interface Rule { subject: Subject; comparison: string; answer: string; ifEmpty: string }

const whenEmpty: Option[] = [["== blank or", "Take this arrow"], ["!= blank and", "Do not take it"]];

// An empty answer usually means "no limit", so by default it takes the same arrow as a large value.
const usualIfEmpty = (comparison: string) => whenEmpty[comparison.startsWith("<") ? 1 : 0]![0];

const sameOrNot: Option[] = [["==", "is"], ["!=", "is not"]];
const byAmount: Option[] = [[">", "is over"], [">=", "is at least"], ["<", "is under"], ["<=", "is at most"], ...sameOrNot];

// Liquid has no escapes, only two kinds of quote.
const quoted = (text: string) => (text.includes("'") ? `"${text}"` : `'${text}'`);
const literals = (options: Option[]) => options.map(([value, label]): Option => [quoted(value), label]);

function subjectOf(diagram: Diagram, field: ModdleElement): Subject[] {
  const isOptional = field.type !== "checkbox" && (String(field.required) !== "true" || Boolean(field.requiredUnless));
  const plain = { name: field.name, label: field.label ?? field.name, liquid: `form.${field.name}`, comparisons: sameOrNot, isOptional };
  const options = field.get("options").map(({ value = "", label = value }: ModdleElement): Option => [value, label]);
  const byType: Record<string, Subject> = {
    duration: { ...plain, liquid: `${plain.liquid} | hours`, comparisons: byAmount, unit: "hour" },
    number: { ...plain, comparisons: byAmount },
    checkbox: { ...plain, answers: [["true", "ticked"]] },
    choice: { ...plain, answers: literals(options) },
    resource: { ...plain, answers: literals(resourceOptions(diagram)) },
  };
  const subject = byType[field.type];
  return subject && subject.answers?.length !== 0 ? [subject] : [];
}

const subjectsOf = (diagram: Diagram): Subject[] => diagram.elements
  .filter((each) => is(each, "bpmn:StartEvent") && !each.labelTarget)
  .flatMap((start) => extensions(start, "uar:Field"))
  .flatMap((field) => subjectOf(diagram, field))
  .concat(diagram.vocabulary.stages.map((name) => (
    { name: `needs.${name}`, label: `The stage ${name}`, liquid: `needs.${name}`, comparisons: sameOrNot, answers: [["true", "needed"]] })));

function ruleOf(diagram: Diagram, condition: string): Rule | undefined {
  const [, tested, ifEmpty = "", liquid, comparison = "", answer = ""] =
    /^(?:form\.(\S+) (== blank or|!= blank and) )?(.+?) ([<>]=?|[=!]=) (.+)$/.exec(condition) ?? [];
  const subject = subjectsOf(diagram).find((each) =>
    each.liquid === liquid && tested === (each.isOptional ? each.name : undefined) && each.comparisons.some(([sign]) => sign === comparison));
  const fits = subject?.answers?.some(([value]) => value === answer) ?? /^-?\d+(\.\d+)?$/.test(answer);
  return subject && fits ? { subject, comparison, answer, ifEmpty } : undefined;
}

/** `form.duration | hours > 8` becomes `Duration is over 8 hours`. Returns "" for a condition that the pickers cannot show. */
export function conditionInWords(diagram: Diagram, condition: string): string {
  const rule = ruleOf(diagram, condition);
  if (!rule) {
    return "";
  }

  const { subject: { label, comparisons, answers, unit }, comparison, answer, ifEmpty } = rule;
  const units = unit && (answer === "1" ? unit : `${unit}s`);
  return [label, new Map(comparisons).get(comparison), new Map(answers).get(answer) ?? answer, units, ifEmpty.endsWith("or") && "or is left out"]
    .filter(Boolean).join(" ");
}

/** Pickers that build a comparison with one form answer, above a text field with the Liquid that they produce. */
export function conditionFields(diagram: Diagram, condition: string, set: (condition: string) => void): Node[] {
  const subjects = subjectsOf(diagram);
  const rule = ruleOf(diagram, condition);
  const isFreehand = condition !== "" && !rule;
  const written = textField("Condition", condition, set, "Such as: form.duration | hours > 8 and form.urgent", true);
  const write = ({ subject, comparison, answer, ifEmpty }: Rule) =>
    set(mirror(written, `${subject.isOptional ? `form.${subject.name} ${ifEmpty} ` : ""}${subject.liquid} ${comparison} ${answer}`));
  const ask = (name: string) => {
    const subject = subjects.find((each) => each.name === name);
    const comparison = subject?.comparisons[0]![0] ?? "";
    return subject ? write({ subject, comparison, answer: subject.answers?.[0]![0] ?? "1", ifEmpty: usualIfEmpty(comparison) }) : set("");
  };
  const freehand: Option[] = isFreehand ? [["*", "As written below"]] : [];
  const offered: Option[] = [["", "No condition"], ...subjects.map(({ name, label }): Option => [name, label]), ...freehand];
  const fields = [choiceField("Only when", isFreehand ? "*" : rule?.subject.name ?? "", offered, ask)];
  if (rule) {
    const { comparisons, answers, unit, isOptional } = rule.subject;
    const change = (part: Partial<Rule>) => write(Object.assign(rule, part));
    fields.push(make(
      "div", { className: "designer-pair" },
      choiceField("Comparison", rule.comparison, comparisons, (comparison) => change({ comparison, ifEmpty: usualIfEmpty(comparison) })),
      answers
        ? choiceField("Answer", rule.answer, answers, (answer) => change({ answer }))
        : numberField(unit ? "Hours" : "Number", rule.answer, (answer) => change({ answer }), { step: "any" })));
    fields.push(...(isOptional ? [choiceField("If it is left out", rule.ifEmpty, whenEmpty, (ifEmpty) => change({ ifEmpty }))] : []));
  }

  return [...fields, folded("Write it in Liquid", isFreehand, written)];
}
