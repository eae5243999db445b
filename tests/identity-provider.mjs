// An OpenID Connect provider for the tests. It takes any password, and ends when its standard input closes.
// Arguments: the port, the client's redirect URI, and the claims by login as JSON.
import Provider from "oidc-provider";

const [port, redirectUri, accounts] = process.argv.slice(2);
const claimsByLogin = JSON.parse(accounts);

// To a browser, localhost is another site than 127.0.0.1, so cookies behave as they do with a real provider.
const provider = new Provider(`http://localhost:${port}`, {
  clients: [{ client_id: "uar", client_secret: "test-client-secret", redirect_uris: [redirectUri] }],
  claims: { email: ["email", "email_verified"], profile: ["name", "preferred_username", "groups"] },
  pkce: { required: () => true },
  findAccount: (_, login) => ({ accountId: login, claims: () => ({ ...claimsByLogin[login], sub: login }) }),
});

provider.listen(Number(port), "127.0.0.1", () => console.log("listening"));
process.stdin.on("end", () => process.exit()).resume();
