using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Workflows.Policies;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<Agreement> Agreements => Set<Agreement>();
    public DbSet<Grant> Grants => Set<Grant>();
    public DbSet<Resource> Resources => Set<Resource>();
    public DbSet<Term> Terms => Set<Term>();
    public DbSet<TermUpkeep> TermUpkeep => Set<TermUpkeep>();

    private static void ConfigureAccess(ModelConfigurationBuilder conventions)
    {
        conventions.Properties<List<EntitlementRef>>().HaveConversion<EntitlementRef.ListConverter, EntitlementRef.ListComparer>();
        conventions.Properties<ResourcePolicy>().HaveConversion<StoredJson.Converter<ResourcePolicy>>();
        conventions.Properties<RequesterFacts>().HaveConversion<StoredJson.Converter<RequesterFacts>>();
    }
}
