// Traces page loads, fetches, form posts and, if asked, clicks. The layout loads it only when tracing is on.
import { type Context, ROOT_CONTEXT, trace } from "@opentelemetry/api";
import { DocumentLoadInstrumentation } from "@opentelemetry/instrumentation-document-load";
import { FetchInstrumentation } from "@opentelemetry/instrumentation-fetch";
import {
  BatchSpanProcessor,
  ParentBasedSampler,
  StackContextManager,
  TraceIdRatioBasedSampler,
  WebTracerProvider,
} from "@opentelemetry/sdk-trace-web";
import { relay } from "./telemetry/relay";

const settings = document.querySelector<HTMLMetaElement>("meta[name=traceparent]")?.dataset ?? {};

/** The trace context of the current click. It is cleared in the next task, after the click's listeners and form submission have run. */
let click: Context | undefined;

class ClickContextManager extends StackContextManager {
  override active(): Context {
    const active = super.active();
    return active === ROOT_CONTEXT ? (click ?? active) : active;
  }
}

const provider = new WebTracerProvider({
  sampler: new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(Number(settings.ratio)) }),
  spanProcessors: [new BatchSpanProcessor(relay, { maxExportBatchSize: 30, scheduledDelayMillis: 2000 })],
});
provider.register({ contextManager: new ClickContextManager() });

for (const instrumentation of [
  new DocumentLoadInstrumentation({ ignoreNetworkEvents: true, ignorePerformancePaintEvents: true }),
  new FetchInstrumentation({ ignoreNetworkEvents: true, ignoreUrls: [/\/api\/telemetry\//, /\/demo\/mail/] }),
]) {
  instrumentation.setTracerProvider(provider);
}

const tracer = provider.getTracer("uar");
const page = { "url.path": location.pathname };

/** Passes the trace parent to the server in a cookie, because a form post cannot set a header. */
function setTraceParentCookie(value: string, seconds: number): void {
  document.cookie = `traceparent=${value}; path=/; max-age=${seconds}; samesite=strict${location.protocol === "https:" ? "; secure" : ""}`;
}

setTraceParentCookie("", 0);
addEventListener("submit", (event) => {
  if (!event.defaultPrevented && event.target instanceof HTMLFormElement && event.target.getAttribute("method") === "post") {
    const span = tracer.startSpan("submit", { attributes: page });
    const { traceId, spanId, traceFlags } = span.spanContext();
    setTraceParentCookie(`00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, "0")}`, 10);
    span.end();
    provider.forceFlush().catch(() => undefined);
  }
});

// A control's text is left out: it may name a person.
function traceClick({ target }: Event): void {
  const control = target instanceof Element ? target.closest("a, button, summary, input[type=submit]") : null;
  if (control) {
    const span = tracer.startSpan("click", { root: true, attributes: { ...page, "element.tag": control.localName, "element.id": control.id } });
    click = trace.setSpan(ROOT_CONTEXT, span);
    span.end();
    setTimeout(() => (click = undefined));
  }
}

if (settings.clicks === "on") {
  addEventListener("click", traceClick, { capture: true });
}
