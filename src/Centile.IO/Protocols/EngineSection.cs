using Centile.Dose.MonteCarlo;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>engine</c> and <c>monte-carlo</c> keys.</summary>
internal static class EngineSection
{
    public const string EngineKey = "engine";
    public const string SettingsKey = "monte-carlo";

    public static Func<string, double> Uncertainty { get; } =
        ValueText.Share(MonteCarloSettings.LeastUncertainty, MonteCarloSettings.GreatestUncertainty);

    /// <summary>Adds the keys to a protocol whose delivery has been read.</summary>
    public static Protocol Read(Section top, Protocol protocol)
    {
        ProtonEngine engine = top.Value(
            EngineKey,
            ValueText.Choice<ProtonEngine>,
            (protocol.Delivery as PbsSettings)?.Engine ?? protocol.Engine
        );
        MonteCarloSettings? settings = top.Block(SettingsKey, ReadSettings);
        if (protocol.Delivery is PbsSettings { Engine: { } ofDelivery } && ofDelivery != engine)
            top.Refuse(EngineKey, $"delivery names {Spelling.Of(ofDelivery)}. Keep one of the two.");
        return protocol with
        {
            Engine = engine,
            StatesMonteCarlo = settings is not null,
            MonteCarlo = settings ?? MonteCarloSettings.Default with { Origin = protocol.Source },
        };
    }

    public static string? WriteEngine(Protocol protocol) =>
        protocol.Engine != ProtonEngine.Corrected || protocol.Delivery is PbsSettings
            ? Spelling.Of(protocol.Engine)
            : null;

    public static YamlBlock? WriteSettings(Protocol protocol) =>
        protocol.Engine == ProtonEngine.PencilBeam || (WriteEngine(protocol) is null && !protocol.StatesMonteCarlo)
            ? null
            : new()
            {
                ["uncertainty"] = ValueText.FormatShare(protocol.MonteCarlo.Uncertainty),
                ["dose-to"] = Spelling.Of(protocol.MonteCarlo.DoseTo),
                ["seed"] = protocol.MonteCarlo.Seed,
            };

    private static MonteCarloSettings ReadSettings(Section block) =>
        new(
            block.Value("uncertainty", ValueText.Share, MonteCarloSettings.Default.Uncertainty),
            block.Value("dose-to", ValueText.Choice<DoseMedium>, MonteCarloSettings.Default.DoseTo),
            block.Value("seed", ValueText.Whole, MonteCarloSettings.Default.Seed)
        )
        {
            Origin = block.Origin,
        };
}
