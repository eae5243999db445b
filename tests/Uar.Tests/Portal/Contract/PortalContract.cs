using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Contract;

/// <summary>
/// Makes the calls of one feature. <see cref="ContractTests"/> finds every walk, and runs them one after another on one site.
/// </summary>
public interface IPortalWalk
{
    Task RunAsync(PortalContract c);
}

/// <summary>Makes calls that the UAR Portal answers, and notes where the answers differ from its recorded shapes.</summary>
public sealed partial class PortalContract(Campus campus, JsonObject shapes)
{
    public const string CronSecret = "cron-secret-of-the-contract-tests";

    public Campus Campus => campus;

    public HashSet<string> Called { get; } = [];

    public List<string> Mismatches { get; } = [];

    /// <summary>The declared differences that were really seen, as "CALL: path".</summary>
    public SortedSet<string> Differences { get; } = [];

    /// <param name="call">As the shapes name it. <paramref name="ids"/> fill its placeholders in order.</param>
    /// <param name="differs">
    /// Paths such as <c>event.password</c>, with all below them, or <c>status</c>. Lists add nothing to a path.
    /// </param>
    public async Task<Reply> CallAsync(
        string call,
        string[]? ids = null,
        object? body = null,
        string query = "",
        TestClient? client = null,
        string[]? differs = null,
        (string Name, string Value)[]? headers = null)
    {
        var shape = shapes[call] ?? throw new ArgumentException($"The portal has no call '{call}'.", nameof(call));
        var (parts, next) = (call.Split(' '), 0);
        var path = Placeholder().Replace(parts[1], _ => Uri.EscapeDataString(ids![next++]));
        var reply = await (client ?? await campus.As("admin")).SendAsync(new HttpMethod(parts[0]), path + query, body, headers ?? []);
        Called.Add(call);

        IEnumerable<(string Path, string What)> found = reply.Status == (int)shape["status"]!
            ? Shapes.Compare(shape["response"], [reply.Json], "")
            : [("status", $"is {reply.Status}, not {shape["status"]}: {reply.Text}")];
        foreach (var (where, what) in found)
        {
            if (differs?.FirstOrDefault(known => where == known || where.StartsWith($"{known}.", StringComparison.Ordinal)) is { } declared)
            {
                Differences.Add($"{call}: {declared}");
            }
            else
            {
                Mismatches.Add($"{call}: {where} {what}");
            }
        }

        return reply;
    }

    [GeneratedRegex(@"\{\w+\}")]
    private static partial Regex Placeholder();
}
