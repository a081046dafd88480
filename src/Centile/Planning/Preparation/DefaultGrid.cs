using Centile.Delivery;

namespace Centile.Planning;

/// <summary>The spacing of the dose grid where the user gives none.</summary>
internal static class DefaultGrid
{
    /// <summary>The protocol's, or else that of its technique, or else that of the plan's technique.</summary>
    public static double SpacingMm(Protocol? protocol, TreatmentPlan? plan = null) =>
        protocol?.GridMm ?? (protocol?.Delivery ?? TechniqueOf(plan))?.DefaultGridMm ?? Protocol.PlainGridMm;

    private static DeliverySettings? TechniqueOf(TreatmentPlan? plan) =>
        plan switch
        {
            PhotonPlan => new VmatSettings(),
            PbsPlan => new PbsSettings(),
            _ => null,
        };
}
