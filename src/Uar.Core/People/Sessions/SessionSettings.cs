namespace Uar.Core.People.Sessions;

/// <summary>A session ends at its lifetime, which is never extended, or earlier when it lies idle.</summary>
public sealed record SessionSettings
{
    public TimeSpan Lifetime { get; init; } = TimeSpan.FromMinutes(60);

    public TimeSpan AdminLifetime { get; init; } = TimeSpan.FromMinutes(30);

    public TimeSpan IdleLimit { get; init; } = TimeSpan.FromMinutes(15);
}
