import { ExportResultCode } from "@opentelemetry/core";
import { JsonTraceSerializer } from "@opentelemetry/otlp-transformer";
import type { SpanExporter } from "@opentelemetry/sdk-trace-web";

/** Sends spans to our own origin, without the URLs' queries and fragments. The request completes even if the page is closed. */
export const relay: SpanExporter = {
  export(spans, done) {
    for (const { attributes } of spans) {
      if (typeof attributes["url.full"] === "string") {
        attributes["url.full"] = attributes["url.full"].replace(/[?#].*|(?<=^data:).*/s, "");
      }
    }

    fetch("/api/telemetry/traces", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: new TextDecoder().decode(JsonTraceSerializer.serializeRequest(spans)),
      credentials: "omit",
      keepalive: true,
    }).then(
      (answer) => done({ code: answer.ok ? ExportResultCode.SUCCESS : ExportResultCode.FAILED }),
      () => done({ code: ExportResultCode.FAILED }),
    );
  },
  shutdown: () => Promise.resolve(),
};
