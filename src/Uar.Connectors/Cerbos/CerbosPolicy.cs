using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Cerbos;

/// <summary>Asks Cerbos every time, so a changed policy acts at once, and fails closed.</summary>
internal sealed class CerbosPolicy(CerbosClient cerbos, CerbosSettings settings, ILogger<CerbosPolicy> log) : IPolicy
{
    public async Task<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>> AskAsync(
        Principal principal, IReadOnlyList<Question> questions, CancellationToken ct)
    {
        try
        {
            return await cerbos.CheckAsync(principal, questions, ct);
        }
        catch (OutageException outage) when (settings.AllowBypass)
        {
            log.LogWarning("CERBOS_ALLOW_BYPASS is set, so the built-in table answers. {Diagnosis}", outage.Diagnosis);
            return await new BuiltInPolicy().AskAsync(principal, questions, ct);
        }
        catch (OutageException outage)
        {
            log.LogWarning("{Diagnosis}", outage.Diagnosis);
            return [.. questions.Select(question => question.Actions.Distinct().ToDictionary(action => action, _ => Verdict.Unreachable))];
        }
    }
}
