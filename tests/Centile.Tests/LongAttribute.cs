using Xunit.v3;

namespace Centile.Tests;

/// <summary>
/// Marks tests that <c>dotnet test</c> leaves out, and <c>dotnet test --filter Category=Long</c> runs. It is for those
/// that take over about five processor seconds, as long as a quick test still covers their feature.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class LongAttribute : Attribute, ITraitAttribute
{
    /// <summary>With <see cref="Value"/>, the <c>Traits</c> that mark one row of a theory.</summary>
    public const string Name = "Category";

    public const string Value = "Long";

    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new(Name, Value)];
}
