using Microsoft.EntityFrameworkCore;
using Uar.Core.Insight.DailyCheck;
using Uar.Core.Insight.ScriptErrors;
using Uar.Core.Insight.Users;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<AccountComment> AccountComments => Set<AccountComment>();
    public DbSet<DailyCheckState> DailyCheck => Set<DailyCheckState>();
    public DbSet<ScriptError> ScriptErrors => Set<ScriptError>();
}
