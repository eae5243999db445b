using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>Open to all, like the OpenAPI file that it draws.</summary>
public sealed class ApiReferenceModel : UarPage;
