using Microsoft.Extensions.DependencyInjection;
using Uar.Core;

namespace Uar.Activities;

public static class ActivityServices
{
    public static IServiceCollection AddUarActivities(this IServiceCollection services) =>
        services.AddFeaturesOf(typeof(ActivityServices).Assembly);
}
