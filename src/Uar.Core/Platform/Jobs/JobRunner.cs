using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Platform.Telemetry;
using Wolverine.Runtime;
using Wolverine.Runtime.Handlers;

namespace Uar.Core.Platform.Jobs;

/// <summary>
/// Hands each job to its handler. Whatever this throws, Wolverine tries again. A job that keeps failing becomes an incident; in an
/// outage it also stays in the queue, and closes its incident when it gets through.
/// </summary>
internal sealed class JobRunner(QueueSettings settings) : MessageHandler<QueuedJob>
{
    protected override async Task HandleAsync(QueuedJob message, MessageContext context, CancellationToken cancellation)
    {
        try
        {
            await RunAsync(message, context, cancellation);
        }
        catch (Exception) when (!cancellation.IsCancellationRequested)
        {
            context.Runtime.Services.GetRequiredService<RetryPoller>().ExpectRetry();
            throw;
        }
    }

    private async Task RunAsync(QueuedJob message, MessageContext context, CancellationToken cancellation)
    {
        using var span = Traces.StartJob(message.Name, context.Envelope!.ParentId);
        span?.SetTag("messaging.destination.name", message.Queue).SetTag("uar.request.id", message.RequestId)
            .SetTag("uar.job.attempt", context.Envelope.Attempts);
        await using var scope = context.Runtime.Services.CreateAsyncScope();
        var services = scope.ServiceProvider;
        services.GetRequiredService<UnitOfWork>().IsBulk = message.IsBulk;
        var handler = services.GetRequiredKeyedService<IJobHandler>(message.Name);
        if (message.IsList)
        {
            await RunListAsync(services, handler, message, cancellation);
            return;
        }

        var incidents = services.GetRequiredService<IncidentLog>();
        var attempt = context.Envelope.Attempts;

        var incident = message.Resumed || attempt > 1 ? await incidents.OfJobAsync(message.Id, cancellation) : null;
        if (incident is { ClosedAt: not null })
        {
            return;
        }

        try
        {
            services.GetRequiredService<UnitOfWork>().RunningJob = incident is null ? context.Envelope : null;
            await handler.RunAsync(message, cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested
            && (error is StepFailedException || attempt > settings.RetryDelays.Count))
        {
            span.Fail(error);
            services.GetRequiredService<ILogger<JobRunner>>().LogWarning(error, "The job {Job} keeps failing", message.Name);
            if (await GiveUpAsync(services, handler, message, error, cancellation))
            {
                throw;
            }

            return;
        }
        catch (Exception error)
        {
            span.Fail(error);
            throw;
        }

        if (incident is not null)
        {
            await incidents.ResolveAsync(incident.Id, cancellation);
        }
    }

    /// <summary>Runs a list of jobs together, then queues the unfinished ones singly, so each has its own retries and incident.</summary>
    private static async Task RunListAsync(IServiceProvider services, IJobHandler handler, QueuedJob list, CancellationToken ct)
    {
        var left = handler.Unpack(list);
        try
        {
            left = [.. await handler.RunTogetherAsync(left, ct)];
        }
        catch (Exception error) when (!ct.IsCancellationRequested)
        {
            services.GetRequiredService<ILogger<JobRunner>>()
                .LogWarning(error, "The jobs {Job} failed together, and go on one by one", list.Name);
        }

        var work = services.GetRequiredService<UnitOfWork>();
        await work.RunAsync(() => left.ToList().ForEach(job => work.Enqueue(QueuedJob.Of(job) with { Queue = list.Queue })), ct);
    }

    /// <summary>Raises the job's incident if it needs one. Returns true when the job should stay in the queue, as in an outage.</summary>
    private static Task<bool> GiveUpAsync(
        IServiceProvider services, IJobHandler handler, QueuedJob job, Exception error, CancellationToken ct)
    {
        var cause = error is OutageException outage ? outage.Diagnosis : error.Message;
        var passes = error is OutageException || Databases.IsOutage(error);
        return services.GetRequiredService<UnitOfWork>().RunAsync(
            async () =>
            {
                if (await handler.GiveUpAsync(job, error, ct) is not { } failure)
                {
                    return false;
                }

                await services.GetRequiredService<IncidentLog>().RaiseAsync(job, failure, cause, retrying: passes, ct);
                return passes;
            },
            ct);
    }
}
