using Microsoft.Extensions.DependencyInjection;

namespace Uar.Core.Platform.Storage;

/// <summary>Handles a domain event from a lower area. Classes that implement it are found at start-up.</summary>
public interface ISubscriber<in TEvent>
{
    Task HandleAsync(TEvent happened, CancellationToken ct);
}

/// <summary>
/// Publishes domain events, by which an area triggers a higher one without depending on it. Subscribers run at once, inside the caller's
/// unit of work, so their changes commit with it. They must queue a job for any outside call.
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
