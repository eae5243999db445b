using Uar.Core.Platform.Authorization;
using Uar.Server.Commands;
using Uar.Server.Settings;
using Uar.Studio.Staff;

namespace Uar.Server.Pages;

/// <summary>The checks of <c>uar doctor</c>, as a list of what is left to set up.</summary>
public sealed class SetUpModel(ServerSettings settings, Gate gate, IServiceScopeFactory scopes) : StudioPage
{
    public const string Address = "/admin/setup";

    /// <summary>The results of the checks, failures first. Null until the checks have run.</summary>
    internal List<Diagnosis>? Findings { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        if (!Request.Query.ContainsKey("run"))
        {
            // The checks can be slow if a system does not respond. The browser shows this page while the refresh runs them.
            Response.Headers["Refresh"] = $"0; url={Address}?run=true";
            return;
        }

        await using var scope = scopes.CreateAsyncScope();
        Findings = await new Doctor(settings, scope.ServiceProvider)
            .ExamineAsync(ct).OrderByDescending(each => each.Health).ToListAsync(ct);
    }
}
