namespace Uar.Connectors.Targets;

/// <summary>
/// Marks the client of one kind of target. Its constructor takes <see cref="TargetSettings"/>, reads all that it needs from them, and
/// connects to nothing.
/// </summary>
/// <param name="name">The value of <c>TARGET_*_KIND</c>.</param>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class TargetKindAttribute(string name) : Attribute
{
    public string Name { get; } = name;
}
