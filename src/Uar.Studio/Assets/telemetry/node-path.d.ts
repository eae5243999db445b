// OpenTelemetry's typings name this Node.js module. Its browser build does not use it.
declare module "path" {
  export function normalize(path: string): string;
}
