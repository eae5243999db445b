namespace Uar.Core;

/// <summary>Registers the class as a service with one instance for each web request, job or command.</summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class ScopedAttribute : Attribute;
