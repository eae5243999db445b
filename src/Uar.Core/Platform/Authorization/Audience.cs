namespace Uar.Core.Platform.Authorization;

/// <summary>
/// An audience is a set of people: <c>role:NAME</c>, <c>group:DN</c>, <c>user:NAME</c> or <c>holds:KEY</c>. This class normalizes their
/// spelling, so that they compare as text.
/// </summary>
public static class Audience
{
    public static string Role(string name) => $"role:{name.Trim().ToLowerInvariant()}";

    public static string User(string username) => $"user:{username.Trim().ToLowerInvariant()}";

    /// <summary>The stored form of <c>user:NAME</c>, once the name is resolved to a person. A bare username gives no rights.</summary>
    public static string Person(string id) => $"person:{id}";

    public static string? PersonIdIn(string audience) => Split(audience) is ("person", var id) ? id : null;

    public static string? UsernameIn(string audience) => Split(audience) is ("user", var name) ? name : null;

    public static string Group(string dn) => $"group:{DistinguishedName.Normalize(dn)}";

    public static string Holder(string resourceKey) => $"holds:{resourceKey}";

    public static string? ResourceIn(string audience) => Split(audience) is ("holds", var key) ? key : null;

    /// <summary>Normalizes a typed audience. Null when the text is not a valid role, user, group or holds audience.</summary>
    public static string? Parse(string text) => Split(text) switch
    {
        (_, "") => null,
        ("role", var name) when Roles.All.Contains(name.ToLowerInvariant()) => Role(name),
        ("user", var name) => User(name),
        ("group", var dn) => Group(dn),
        ("holds", var key) => Holder(key),
        _ => null,
    };

    public static (string Kind, string Name) Split(string audience) =>
        audience.Split(':', 2, StringSplitOptions.TrimEntries) is [var kind, var name] ? (kind, name) : (audience, "");

    public static string Describe(string audience) => Split(audience) switch
    {
        ("role", var name) => $"the {name} role",
        ("group", var dn) => $"the group {DistinguishedName.CommonName(dn)}",
        ("holds", var key) => $"the holders of {key}",
        (var word, "") => $"the {word}",
        (_, var name) => name,
    };
}
