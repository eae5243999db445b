using System.CommandLine;
using System.Text.Json.Nodes;

namespace Uar.Server.Terminal;

internal static class InboxCommands
{
    private const string Tasks = "/tasks?sortBy=openedAt&sortOrder=asc";
    private const int ShortId = 8;

    public static Command Inbox()
    {
        var id = TaskId();
        id.Arity = ArgumentArity.ZeroOrOne;
        return new TerminalCommand("inbox", "List the requests that wait for your answer, or show one.") { id }.Does(async (call, site, output) =>
        {
            if (call.GetValue(id) is { } typed)
            {
                var task = await site.GetAsync($"/tasks/{await FindAsync(site, typed)}");
                output.Say(
                    task,
                    [Title(task), .. task["answers"]!.AsArray().Select(line => $"  {line!["label"]}: {line["text"]}"), PageOf(site, task)]);
                return;
            }

            output.Table(
                (await site.ListAsync(Tasks)).FindAll(task => task["reviewId"] is null), "Nothing waits for you.",
                ("ID", ShortIdOf), ("WHO", task => task["request"]!["name"]), ("RESOURCE", task => task["request"]!["resource"]),
                ("STEP", task => task["name"]), ("SINCE", task => TerminalOutput.Time(task["openedAt"])));
        });
    }

    public static Command Approve()
    {
        var (id, comment) = (TaskId(), new Option<string>("--comment") { Description = "The requester may read it", HelpName = "TEXT" });
        var until = new Option<string>("--duration") { Description = "Approve it for less than was asked" };
        var requester = new Option<string>("--requester") { Description = "Their id, where the approval asks for it", HelpName = "ID" };
        return new TerminalCommand("approve", "Approve a request.") { id, comment, until, requester }.Does((call, site, output) => DecideAsync(
            site, output, call.GetRequiredValue(id),
            new()
            {
                ["outcome"] = "approved",
                ["comment"] = call.GetValue(comment),
                ["until"] = call.GetValue(until),
                ["requesterId"] = call.GetValue(requester),
            }));
    }

    public static Command Reject()
    {
        var (id, reason) = (TaskId(), new Option<string>("--reason", "--comment")
        {
            Description = "The requester reads it",
            Required = true,
            HelpName = "TEXT",
        });
        return new TerminalCommand("reject", "Reject a request.") { id, reason }.Does((call, site, output) =>
            DecideAsync(site, output, call.GetRequiredValue(id), new() { ["outcome"] = "rejected", ["comment"] = call.GetValue(reason) }));
    }

    private static Argument<string> TaskId() => TerminalCommand.Named("ID", "As uar inbox shows it, or the request's", Tasks, ShortIdOf);

    /// <summary>Ids begin with the time, so their ends tell them apart.</summary>
    private static string ShortIdOf(JsonNode task) => $"{task["id"]}"[^ShortId..];

    private static string Title(JsonNode task) =>
        $"{task["request"]!["name"]} asks for {task["request"]!["resourceName"] ?? task["workflow"]}";

    private static string PageOf(SiteClient site, JsonNode task) => $"{site.Url}/admin/requests/{task["requestId"]}";

    private static async Task<string> FindAsync(SiteClient site, string typed) =>
        (await site.ListAsync(Tasks)).FindAll(
            task => typed == ShortIdOf(task) || typed == $"{task["id"]}" || typed == $"{task["requestId"]}") switch
        {
            [var only] => $"{only["id"]}",
            [] => throw new SiteException($"Nothing with the id {typed} waits for you. It may have been answered, or be your own.", 404),
            var several => throw new SiteException(
                $"That means several tasks. Choose one: {string.Join(", ", several.Select(task => task["id"]))}", 409),
        };

    private static async Task DecideAsync(SiteClient site, TerminalOutput output, string typed, JsonObject answer)
    {
        var task = await site.GetAsync($"/tasks/{await FindAsync(site, typed)}");
        if ((bool)task["needsPasskey"]! && $"{answer["outcome"]}" == "approved")
        {
            throw new SiteException($"This approval needs your passkey, and so a browser: {PageOf(site, task)}", 403);
        }

        output.Say(await site.PostAsync($"/tasks/{task["id"]}/decision", answer), $"{Title(task)}: {answer["outcome"]}.");
    }
}
