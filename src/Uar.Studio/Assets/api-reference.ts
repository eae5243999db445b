import SwaggerUI, { type Call, type System } from "swagger-ui-dist/swagger-ui-es-bundle.js";

const csrfHeader = "x-csrf-token";

/** Adds the CSRF token to calls that change data, so that a signed-in reader can try them without copying it by hand. */
async function withCsrfToken(call: Call): Promise<Call> {
  if ((call.method ?? "GET") !== "GET" && !call.headers.Authorization) {
    const answer = await fetch("/api/csrf-token");
    call.headers[csrfHeader] = answer.headers.get(csrfHeader) ?? "";
  }
  return call;
}

/** Replaces Swagger UI's layout, which has its own main element. The stock layout is used only while loading or on failure. */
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
