declare module "swagger-ui-dist/swagger-ui-es-bundle.js" {
  export interface Call {
    url: string;
    method?: string;
    headers: Record<string, string>;
  }

  export interface System {
    React: { createElement(type: unknown, props?: object | null, ...children: unknown[]): unknown };
    getComponent(name: string, connected?: boolean): unknown;
  }

  export default function SwaggerUI(options: {
    domNode: Element | null;
    url: string;
    plugins: ((system: System) => object)[];
    layout: string;
    filter: boolean;
    tagsSorter: "alpha";
    validatorUrl: null;
    requestInterceptor(call: Call): Promise<Call>;
  }): unknown;
}
