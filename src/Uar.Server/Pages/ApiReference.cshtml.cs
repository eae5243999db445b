using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>The API reference. It needs no sign-in, like the OpenAPI file that it renders.</summary>
public sealed class ApiReferenceModel : UarPage;
