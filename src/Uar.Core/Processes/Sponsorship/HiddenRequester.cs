using System.Text.RegularExpressions;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Sponsorship;

/// <summary>Keeps a requester's id and address from an approver who has to type the id.</summary>
[Scoped]
public sealed class HiddenRequester(Gate gate, Caller caller)
{
    /// <summary>True if the requester's name would reveal their id: it is their username or an address, for lack of a real name.</summary>
    public static bool NameIsId(Request request) =>
        request.Name.Contains('@') || request.Name.Trim().Equals(request.Username, StringComparison.OrdinalIgnoreCase);

    /// <summary>The requester's name, for someone from whom their id is hidden.</summary>
    public static string NameOf(Request request) => request.HidesRequester && NameIsId(request) ? "Unnamed requester" : request.Name;

    /// <summary>
    /// Returns a test of whether a request's requester is hidden from the caller. It never is from the requester, or from whoever may read
    /// every request.
    /// </summary>
    public async Task<Func<Request, bool>> ForCallerAsync(CancellationToken ct)
    {
        // Without a sign-in, the caller is the requester using their link, or a job. Mails hide the id themselves, by recipient.
        var viewer = await caller.PrincipalAsync(ct);
        return !viewer.IsKnown || await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct)
            ? _ => false
            : request => request.HidesRequester && !request.IsOwnFor(viewer);
    }

    public async Task<bool> IsHiddenAsync(Request request, CancellationToken ct) =>
        request.HidesRequester && (await ForCallerAsync(ct))(request);

    /// <summary>Takes the id and the address out of a template's variables, for a message to anyone but the requester.</summary>
    public static void Hide(Dictionary<string, object?> variables, Run run)
    {
        var request = run.Request;
        if (request.HidesRequester)
        {
            var address = request.HasTypedAddress ? ViewForms.AddressField(run.Process)?.Name : null;
            variables["requester"] = new Dictionary<string, object?> { ["name"] = NameOf(request), ["email"] = null, ["username"] = null };
            variables["form"] = request.Answers.Where(answer => answer.Key != address).ToDictionary();
        }
    }

    /// <summary>A copy of the line with the requester's name wherever their address or id stood.</summary>
    public static HistoryEntry Hide(HistoryEntry entry, Request request)
    {
        var name = NameOf(request);
        var secrets = string.Join(
            '|', new[] { request.Email, NameIsId(request) ? request.Name : null, request.Username }.OfType<string>().Select(Regex.Escape));
        return new HistoryEntry
        {
            Id = entry.Id,
            RequestId = entry.RequestId,
            InstanceId = entry.InstanceId,
            VersionId = entry.VersionId,
            At = entry.At,
            Kind = entry.Kind,
            ElementId = entry.ElementId,
            Text = Regex.Replace(entry.Text, $@"(?<![\w.@-])(?:{secrets})(?![\w@-])", _ => name),
            Actor = entry.Actor is not null && entry.Actor == request.Username ? name : entry.Actor,
        };
    }
}
