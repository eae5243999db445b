export const units = [
  { name: "minute", write: (count: number) => `PT${count}M` },
  { name: "hour", write: (count: number) => `PT${count}H` },
  { name: "day", write: (count: number) => `P${count}D` },
];

/** Reads an ISO 8601 duration of one unit. Any other text is for the checker to judge. */
export function readDuration(text: string) {
  const count = Number(/\d+/.exec(text)?.[0]);
  const unit = units.find((each) => each.write(count) === text);
  return unit && { count, unit };
}

export function durationInWords(text: string): string {
  const length = readDuration(text);
  return length ? `${length.count} ${length.unit.name}${length.count === 1 ? "" : "s"}` : "";
}
