using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Web;
using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Slack;

namespace Uar.Connectors.Slack;

/// <summary>Checks that a call comes from Slack, and queues what it asks for. Slack waits only three seconds.</summary>
[Scoped]
public sealed class ReceiveClick(UarDb db, UnitOfWork work, SlackSettings slack)
{
    private static readonly TimeSpan Tolerance = TimeSpan.FromMinutes(5);

    public async Task RunAsync(byte[] body, string? timestamp, string? signature, CancellationToken ct)
    {
        // The real time, because Slack's timestamps do not follow the demo's clock.
        var now = TimeProvider.System.GetUtcNow();
        var signed = Verify(body, timestamp, signature, now);
        var payload = SlackJson.Parse(HttpUtility.ParseQueryString(Encoding.UTF8.GetString(body))["payload"] ?? "")
            ?? throw RefusalException.Invalid("payload", "The form needs a payload in JSON.");
        if (Read(payload) is not { } click)
        {
            return;
        }

        await work.RunAsync(
            async () =>
            {
                if (await db.SlackReceipts.AnyAsync(receipt => receipt.Signature == signed, ct))
                {
                    return;
                }

                var stale = now - (3 * Tolerance);
                db.SlackReceipts.RemoveRange(await db.SlackReceipts.Where(receipt => receipt.At < stale).ToListAsync(ct));
                db.SlackReceipts.Add(new SlackReceipt { Signature = signed, At = now });
                var requestId = await db.Tasks.Where(task => task.Id == click.TaskId).Select(task => task.RequestId)
                    .SingleOrDefaultAsync(ct);
                work.Enqueue(click with { RequestId = requestId });
            },
            ct);
    }

    /// <summary>Null for an interaction that is not one of ours.</summary>
    private static SlackClick? Read(JsonNode payload)
    {
        if (payload.Text("user", "id") is not { } user)
        {
            return null;
        }

        if (payload.Text("type") == "view_submission")
        {
            return ReasonForm.Read(payload.At("view"), user);
        }

        var action = payload.Text("type") == "block_actions" ? (payload.At("actions") as JsonArray)?.FirstOrDefault() : null;
        return action.Text("action_id") is (TaskMessages.Approve or TaskMessages.Reject) and var button
            && action.Text("value") is { } taskId
            ? new SlackClick(taskId, user, Approves: button == TaskMessages.Approve)
            {
                Channel = payload.Text("channel", "id"),
                ResponseUrl = payload.Text("response_url"),
                TriggerId = payload.Text("trigger_id"),
            }
            : null;
    }

    private string Verify(byte[] body, string? timestamp, string? signature, DateTimeOffset now)
    {
        var bot = slack.Bot ?? throw new RefusalException(RefusalKind.NotFound, "This site has no Slack bot.");
        if (!long.TryParse(timestamp, NumberStyles.None, CultureInfo.InvariantCulture, out var seconds)
            || Math.Abs(now.ToUnixTimeSeconds() - seconds) > Tolerance.TotalSeconds)
        {
            throw new RefusalException(RefusalKind.SignInNeeded, "X-Slack-Request-Timestamp is missing, or over 5 minutes off.");
        }

        byte[] text = [.. Encoding.UTF8.GetBytes($"v0:{timestamp}:"), .. body];
        var expected = "v0=" + Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(bot.SigningSecret), text));
        return CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(expected), Encoding.UTF8.GetBytes(signature ?? ""))
            ? expected
            : throw new RefusalException(RefusalKind.SignInNeeded, "X-Slack-Signature does not match this site's signing secret.");
    }
}
