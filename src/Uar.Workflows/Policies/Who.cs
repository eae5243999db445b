namespace Uar.Workflows.Policies;

/// <summary>
/// The words by which diagrams and policies name people, beside <c>user:</c>, <c>role:</c>, <c>group:</c> and <c>holds:</c>.
/// </summary>
public static class Who
{
    public const string Requester = "requester";

    /// <summary>The approvers of the request's resource.</summary>
    public const string Resource = "resource";

    public const string Owners = "owners";
    public const string Sponsor = "sponsor";
    public const string Manager = "manager";

    private const string StagePrefix = "stage:";

    /// <summary>The entries of an input such as <c>role:director; resource</c>.</summary>
    public static string[] Split(string? input) =>
        input?.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];

    /// <summary>The name in <c>stage:NAME</c>; null for any other input.</summary>
    public static string? StageIn(string? input) =>
        Split(input) is [var only] && only.StartsWith(StagePrefix, StringComparison.Ordinal) ? only[StagePrefix.Length..].Trim() : null;
}
