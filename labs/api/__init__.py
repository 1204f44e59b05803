from rest_framework.routers import SimpleRouter

from labs.api import catalogue, samples

router = SimpleRouter()
router.register("samples", samples.SampleViewSet)
router.register("analyses", samples.AnalysisViewSet)
router.register("quality-indicators", catalogue.IndicatorViewSet)
router.register("quality-limits", catalogue.LimitViewSet)
router.register("test-methods", catalogue.MethodViewSet)
