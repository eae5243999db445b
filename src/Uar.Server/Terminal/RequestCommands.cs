using System.CommandLine;
using System.Text.Json.Nodes;

namespace Uar.Server.Terminal;

/// <summary><c>uar request</c> and <c>uar extend</c>.</summary>
internal sealed class RequestCommands
{
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(500);

    private readonly Option<string> _duration = new("--duration") { Description = "Such as 4h, or \"2 days\"" };
    private readonly Option<string> _reason = new("--reason") { Description = "Why you need it", Required = true, HelpName = "TEXT" };
    private readonly Option<bool> _accept = new("--accept-agreement") { Description = "Accept the resource's agreement" };
    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "Exit with 0 once the access is confirmed, or with 1 on a refusal",
    };

    public static Command Request()
    {
        var (self, fields) = (new RequestCommands(), new Option<string[]>("--field")
        {
            Description = "Another answer of its form",
            HelpName = "NAME=VALUE",
        });
        var resource = TerminalCommand.Named("RESOURCE", "Its key, as uar catalogue shows it", "/resources", each => $"{each["key"]}");
        return new TerminalCommand("request", "Ask for access.") { resource, self._duration, self._reason, fields, self._accept, self._wait }
            .Does(async (call, site, output) => await self.FollowAsync(
                call, site, output, await self.AskAsync(call, site, call.GetRequiredValue(resource), call.GetValue(fields) ?? [])));
    }

    public static Command Extend()
    {
        var (self, resource) = (new RequestCommands(), AccessCommands.HeldResource());
        return new TerminalCommand("extend", "Ask for access to go on past its end.") { resource, self._duration, self._reason, self._accept, self._wait }
            .Does(async (call, site, output) =>
            {
                var grants = await AccessCommands.GrantsOfAsync(site, call.GetRequiredValue(resource));
                var body = new JsonObject
                {
                    ["duration"] = call.GetValue(self._duration),
                    ["justification"] = call.GetValue(self._reason),
                    ["acceptAgreement"] = call.GetValue(self._accept),
                };
                var grant = grants.Find(each => (bool)each["mayExtend"]!) ?? grants[0];
                await self.FollowAsync(call, site, output, await site.PostAsync($"/grants/{grant["id"]}/extend", body));
            });
    }

    /// <summary>Submits the resource's form. The reason fills each required text field that <c>--field</c> does not.</summary>
    private async Task<JsonNode> AskAsync(ParseResult call, SiteClient site, string key, string[] typed)
    {
        var resource = await site.GetAsync($"/resources/{Uri.EscapeDataString(key)}");
        var path = (string?)resource["workflow"] is { } workflow
            ? $"/forms/{workflow}"
            : throw new SiteException($"No form offers {key}. Ask an admin for it.", 409);
        var form = await site.GetAsync($"{path}?resource={Uri.EscapeDataString(key)}");
        if ((bool)form["isPublic"]!)
        {
            throw new SiteException($"{key} is asked for in a browser: {site.Url}/request/{resource["workflow"]}", 409);
        }

        var (answers, reason, fields) =
            (new JsonObject(), call.GetRequiredValue(_reason), form["fields"]!.AsArray().OfType<JsonNode>().ToList());
        if (call.GetValue(_duration) is not null && !fields.Exists(field => $"{field["type"]}" == "duration"))
        {
            throw new SiteException($"The form of {key} takes no duration. Leave --duration out.", 400);
        }

        foreach (var pair in typed.Select(each => each.Split('=', 2)))
        {
            answers[pair[0]] = pair is [_, var value] ? value : throw new SiteException($"Write --field {pair[0]}=VALUE.", 400);
        }

        foreach (var field in fields.Where(field => !answers.ContainsKey($"{field["name"]}")))
        {
            var (name, isNeeded) = ($"{field["name"]}", (bool)field["required"]!);
            answers[name] = $"{field["type"]}" switch
            {
                "resource" => key,
                "duration" =>
                    call.GetValue(_duration) ?? (isNeeded ? throw new SiteException("Say for how long, as in --duration 4h.", 400) : null),
                "agreement" => call.GetValue(_accept)
                    ? "true"
                    : throw new SiteException($"{field["label"]}: {field["help"]} To accept that, give --accept-agreement.", 400),
                "text" when isNeeded =>
                    string.Concat(reason.ReplaceLineEndings(" ").Take(int.TryParse($"{field["max"]}", out var most) ? most : 200)),
                "long-text" when isNeeded || name is "justification" or "reason" => reason,
                _ => isNeeded ? throw new SiteException($"The form also needs “{field["label"]}”. Give --field {name}=VALUE.", 400) : null,
            };
        }

        return await site.PostAsync(path, answers);
    }

    /// <summary>
    /// With <c>--wait</c>, polls until the request has an outcome, even across a restart of the site. Interrupting it changes nothing.
    /// </summary>
    private async Task FollowAsync(ParseResult call, SiteClient site, TerminalOutput output, JsonNode asked)
    {
        var (id, told) = ($"{asked["requestId"]}", "");
        if (!call.GetValue(_wait))
        {
            output.Say(asked, $"Asked. Follow it at {site.Url}/requests/{id}");
            return;
        }

        TerminalOutput.Progress($"Asked: {site.Url}/requests/{id}");
        for (var looks = 1; ; looks++)
        {
            var (outcome, text) = await LookAsync(site, id);
            switch ((string?)outcome?["state"])
            {
                case "confirmed":
                case "scheduled" when call.CommandResult.Command.Name == "extend":
                    output.Say(outcome!, text);
                    return;
                case "refused" or "blocked":
                    throw new SiteException(text, 403);
            }

            if (text != told)
            {
                TerminalOutput.Progress(told = text);
            }

            // The first polls are faster, because an automatic approval is confirmed within moments.
            await Task.Delay(looks < 10 ? BetweenLooks / 5 : BetweenLooks);
        }
    }

    private static async Task<(JsonNode? Outcome, string Text)> LookAsync(SiteClient site, string id)
    {
        try
        {
            var outcome = await site.GetAsync($"/requests/{id}/outcome");
            return (outcome, $"{outcome["text"]}");
        }
        catch (SiteException outage) when (outage.MayPass)
        {
            return (null, $"{outage.Message} Trying again.");
        }
    }
}
