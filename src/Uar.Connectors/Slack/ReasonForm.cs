using System.Text.Json.Nodes;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Slack;

/// <summary>The modal that asks why a request is rejected.</summary>
internal static class ReasonForm
{
    public const string DefaultReason = "Rejected in Slack";

    private const string Id = "reason";
    private const int LongestTitle = 24;
    private const int LongestLabel = 2000;
    private const int LongestInput = 3000;

    public static JsonObject For(SlackClick click) => new()
    {
        ["type"] = "modal",
        ["callback_id"] = Id,
        ["private_metadata"] = new JsonObject { ["task"] = click.TaskId, ["channel"] = click.Channel, ["url"] = click.ResponseUrl }
            .ToJsonString(),
        ["title"] = Blocks.Plain("Reject the request", LongestTitle),
        ["submit"] = Blocks.Plain("Reject", LongestTitle),
        ["close"] = Blocks.Plain("Cancel", LongestTitle),
        ["blocks"] = new JsonArray(new JsonObject
        {
            ["type"] = "input",
            ["block_id"] = Id,
            ["label"] = Blocks.Plain("Your reason. The requester will read it.", LongestLabel),
            ["element"] = new JsonObject
            {
                ["type"] = "plain_text_input",
                ["action_id"] = Id,
                ["multiline"] = true,
                ["max_length"] = Math.Min(LongestInput, UserText.LongestComment),
            },
        }),
    };

    /// <summary>Null for another view than this one.</summary>
    public static SlackClick? Read(JsonNode? view, string userId)
    {
        var origin = view.Text("callback_id") == Id ? SlackJson.Parse(view.Text("private_metadata") ?? "") : null;
        return origin.Text("task") is { } taskId
            ? new SlackClick(taskId, userId, Approves: false)
            {
                Channel = origin.Text("channel"),
                ResponseUrl = origin.Text("url"),
                Reason = view.Text("state", "values", Id, Id, "value") ?? "",
            }
            : null;
    }
}
