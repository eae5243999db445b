using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Provisioning.Targets;

/// <summary>Calls a target with a short time-out, while a person waits for a page. Several calls can run in parallel.</summary>
[Scoped]
public sealed class QuickCalls(Connectors connectors, IServiceScopeFactory scopes)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <returns>The answer, or else why there is none.</returns>
    public async Task<(T? Value, string? Problem)> AskAsync<T>(
        string key, Func<IConnector, CancellationToken, Task<T>> ask, CancellationToken ct)
    {
        if (connectors.Find(key) is not { } connector)
        {
            return (default, Connectors.NoLongerNamed(key));
        }

        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(Patience);
        try
        {
            return (await AskAloneAsync(key, ask, limit.Token).WaitAsync(limit.Token), null);
        }
        catch (OperationCanceledException) when (!ct.IsCancellationRequested)
        {
            return (default, $"{connector.Title} did not answer within {Patience.Seconds} seconds.");
        }
        catch (Exception error) when (error is OutageException or StepFailedException)
        {
            return (default, (error as OutageException)?.Diagnosis ?? error.Message);
        }
    }

    /// <summary>Makes the call in its own service scope, because a call that hangs outlives the request.</summary>
    private async Task<T> AskAloneAsync<T>(string key, Func<IConnector, CancellationToken, Task<T>> ask, CancellationToken ct)
    {
        await using var scope = scopes.CreateAsyncScope();
        return await ask(scope.ServiceProvider.GetRequiredService<Connectors>().Find(key)!, ct);
    }
}
