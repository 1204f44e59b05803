from django.contrib.auth.views import LogoutView
from django.urls import path

from farm.views import account, administration, audit, catalogue, home

app_name = "farm"
urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    path("search/", home.Search.as_view(), name="search"),
    path("notifications/", home.Notifications.as_view(), name="notifications"),
    path("welcome/", account.first_start, name="first_start"),
    path("login/", account.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", account.set_language, name="language"),
    path("account/password/", account.ChangePassword.as_view(), name="password"),
    path("account/tokens/", account.Tokens.as_view(), name="tokens"),
    path("account/tokens/<int:pk>/revoke/", account.RevokeToken.as_view(), name="token_revoke"),
    path("audit/", audit.AuditList.as_view(), name="audit"),
    path("sites/", administration.SiteList.as_view(), name="sites"),
    path("sites/add/", administration.SiteEdit.as_view(), name="site_add"),
    path("sites/<int:pk>/", administration.SiteDetail.as_view(), name="site"),
    path("sites/<int:pk>/edit/", administration.SiteEdit.as_view(), name="site_edit"),
    path("people/", administration.PersonList.as_view(), name="people"),
    path("people/add/", administration.PersonEdit.as_view(), name="person_add"),
    path("people/<int:pk>/edit/", administration.PersonEdit.as_view(), name="person_edit"),
    path("products/", catalogue.ProductList.as_view(), name="products"),
    path("products/add/", catalogue.ProductEdit.as_view(), name="product_add"),
    path("products/<int:pk>/edit/", catalogue.ProductEdit.as_view(), name="product_edit"),
    path("tanks/", catalogue.TankList.as_view(), name="tanks"),
    path("tanks/add/", catalogue.TankEdit.as_view(), name="tank_add"),
    path("tanks/<int:pk>/", catalogue.TankDetail.as_view(), name="tank"),
    path("tanks/<int:pk>/edit/", catalogue.TankEdit.as_view(), name="tank_edit"),
    path("product-changes/<int:pk>/withdraw/", catalogue.WithdrawProductChange.as_view(), name="product_withdraw"),
    path("counterparties/", catalogue.CounterpartyList.as_view(), name="counterparties"),
    path("counterparties/add/", catalogue.CounterpartyAdd.as_view(), name="counterparty_add"),
    path("counterparties/<int:pk>/edit/", catalogue.CounterpartyEdit.as_view(), name="counterparty_edit"),
    path("contracts/", catalogue.ContractList.as_view(), name="contracts"),
    path("contracts/add/", catalogue.ContractEdit.as_view(), name="contract_add"),
    path("contracts/<int:pk>/edit/", catalogue.ContractEdit.as_view(), name="contract_edit"),
]
