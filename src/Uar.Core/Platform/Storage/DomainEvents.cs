using Microsoft.Extensions.DependencyInjection;

namespace Uar.Core.Platform.Storage;

/// <summary>Reacts to something that has happened in an earlier area. Classes that implement it are found at start-up.</summary>
public interface ISubscriber<in TEvent>
{
    Task HandleAsync(TEvent happened, CancellationToken ct);
}

/// <summary>
/// Lets an area set something off in a later one without knowing it. The subscribers run at once and inside the caller's unit of work,
/// so what they change commits with it. Like any step, they queue a job for whatever lies outside.
/// </summary>
[Scoped]
public sealed class DomainEvents(IServiceProvider services)
{
    public async Task PublishAsync<TEvent>(TEvent happened, CancellationToken ct)
    {
        foreach (var subscriber in services.GetServices<ISubscriber<TEvent>>())
        {
            await subscriber.HandleAsync(happened, ct);
        }
    }
}
