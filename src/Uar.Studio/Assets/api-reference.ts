import SwaggerUI, { type Call, type System } from "swagger-ui-dist/swagger-ui-es-bundle.js";

const csrfHeader = "x-csrf-token";

/** Lets a signed-in reader try a change without copying their token by hand. */
async function withCsrfToken(call: Call): Promise<Call> {
  if ((call.method ?? "GET") !== "GET" && !call.headers.Authorization) {
    const answer = await fetch("/api/csrf-token");
    call.headers[csrfHeader] = answer.headers.get(csrfHeader) ?? "";
  }
  return call;
}

/** The library's layout is a whole page, with a main element of its own. It is kept for loading and for failures. */
function insideOurPage(system: System): object {
  const draw = system.React.createElement;
  const part = (name: string) => draw(system.getComponent(name, true));
  const InsideOurPage = ({ specSelectors }: { specSelectors: { loadingStatus(): string | null } }) =>
    specSelectors.loadingStatus() === "success"
      ? draw(
          "div",
          { className: "swagger-ui card-body" },
          draw(system.getComponent("SvgAssets")),
          part("InfoContainer"),
          draw("div", { className: "reference-tools" }, part("FilterContainer"), part("AuthorizeBtnContainer")),
          draw("h2", { className: "visually-hidden" }, "Routes"),
          part("operations"),
        )
      : part("BaseLayout");
  return { components: { InsideOurPage } };
}

SwaggerUI({
  domNode: document.querySelector("#api-reference"),
  url: "/openapi/v1.json",
  plugins: [insideOurPage],
  layout: "InsideOurPage",
  filter: true,
  tagsSorter: "alpha",
  validatorUrl: null,
  requestInterceptor: withCsrfToken,
});
