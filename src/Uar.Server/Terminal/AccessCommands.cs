using System.CommandLine;
using System.Text.Json.Nodes;
using Uar.Workflows.Time;

namespace Uar.Server.Terminal;

internal static class AccessCommands
{
    private const string OwnGrants = "/grants?onlyOwn=true&scheduled=true&sortBy=from&sortOrder=asc";

    public static Argument<string> HeldResource() =>
        TerminalCommand.Named("RESOURCE", "Its key, as uar access shows it", OwnGrants, grant => $"{grant["resource"]}");

    /// <summary>The caller's live and scheduled grants of the resource, earliest first.</summary>
    public static async Task<List<JsonNode>> GrantsOfAsync(SiteClient site, string key) =>
        await site.ListAsync($"{OwnGrants}&resource={Uri.EscapeDataString(key)}") is [_, ..] grants && key != ""
            ? grants
            : throw new SiteException($"You do not have {key}. `uar access` lists what you have.", 404);

    public static Command Catalogue() => new TerminalCommand("catalogue", "List what you can ask for.").Does(async (_, site, output) => output.Table(
            (await site.ListAsync("/resources?sortBy=key&sortOrder=asc"))
                .FindAll(resource => resource["workflow"] is not null && !(bool)resource["retired"]!),
            "There is nothing that you can ask for.",
            ("RESOURCE", resource => resource["key"]), ("NAME", resource => resource["name"]),
            ("AT MOST", resource => IsoDuration.TryParse((string?)resource["longestDuration"], out var most)
                ? most.Describe()
                : "no limit")));

    public static Command Access() => new TerminalCommand("access", "List what you have, and until when.").Does(async (_, site, output) => output.Table(
        await site.ListAsync(OwnGrants), "You have no access at the moment.",
        ("RESOURCE", grant => grant["resource"]), ("STATE", grant => grant["setUp"] ?? "scheduled"),
        ("FROM", grant => TerminalOutput.Time(grant["from"])), ("UNTIL", grant => TerminalOutput.Time(grant["until"], "no end"))));

    public static Command Release()
    {
        var resource = HeldResource();
        return new TerminalCommand("release", "Give access back before its end.") { resource }.Does(async (call, site, output) =>
        {
            // The last first, as ending a grant also ends its extension.
            var grants = await GrantsOfAsync(site, call.GetRequiredValue(resource));
            foreach (var grant in Enumerable.Reverse(grants))
            {
                await site.PostAsync($"/grants/{grant["id"]}/revoke", []);
            }

            output.Say(
                new JsonObject { ["ended"] = new JsonArray([.. grants.Select(grant => grant["id"]!.DeepClone())]) },
                $"{grants[0]["resourceName"]} is given back, and is being removed.");
        });
    }
}
