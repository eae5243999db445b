using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.ApiClients;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.People.ApiClients;

internal static class ClientCalls
{
    public static Task<ClientCredentials> AddClientAsync(this TestSite site, string name, params string[] scopes) =>
        InProcess.AsOperatorAsync(site, services =>
            services.GetRequiredService<CreateClient>().RunAsync(new NewClient(name, null, scopes), TestContext.Current.CancellationToken));

    public static async Task<Reply> OAuthAsync(
        this TestSite site, string route, ClientCredentials client, params (string Name, string Value)[] fields)
    {
        (string Name, string Value)[] all = [("client_id", client.Name), ("client_secret", client.Secret), .. fields];
        using var form = new FormUrlEncodedContent(all.ToDictionary(field => field.Name, field => field.Value));
        return await site.NewClient().PostAsync($"/api/oauth/{route}", form);
    }

    public static Task<Reply> AskForTokenAsync(this TestSite site, ClientCredentials client, string scope = "") =>
        site.OAuthAsync("token", client, ("grant_type", "client_credentials"), ("scope", scope));

    public static async Task<string> TokenAsync(this TestSite site, ClientCredentials client, string scope = "") =>
        (await site.AskForTokenAsync(client, scope)).Expect(200)["access_token"]!;

    public static TestClient Bearing(this TestSite site, string token)
    {
        var caller = site.NewClient();
        caller.Http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        return caller;
    }
}
